#include "reduce/kernel.hpp"

#include "graph/induce.hpp"

namespace disredu {
namespace {

template <class Visit>
void for_each_live(const Workspace& space, Visit&& visit) {
  if (space.totals.live == 0) return;
  for (LocalId v = 0; v < space.local.locals(); ++v) {
    if (space.graph.alive(v)) visit(v);
  }
  for (LocalId v = space.local.size(); v < space.graph.size(); ++v) {
    if (space.graph.alive(v)) visit(v);
  }
}

}  // namespace

Remainder measure_remainder(Communicator& comm, const Workspace& space, bool unfinished) {
  std::int64_t arcs = 0;
  std::int64_t interface = 0;
  for_each_live(space, [&](LocalId v) {
    arcs += space.graph[v].degree;
    interface += space.graph[v].ghost_degree > 0 ? 1 : 0;
  });
  const Tally total = comm.reduce({{space.totals.live, arcs, interface, unfinished ? 1 : 0}});
  return {total.sum[0], total.sum[1], total.sum[2], total.sum[3] > 0};
}

Csr extract_kernel(Communicator& comm, Workspace& space) {
  const WorkGraph& graph = space.graph;
  Buffer<LocalId> live;
  live.reserve(space.totals.live);
  for_each_live(space, [&](LocalId v) { live.push_back(v); });
  Csr kernel = induce(
      comm, space.local, graph.size(), live, [&](LocalId v) { return graph[v].weight; },
      [&](LocalId v) { return graph.entries(v); });
  space.log->close(std::move(live));
  return kernel;
}

}  // namespace disredu
