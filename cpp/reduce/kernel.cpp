#include "reduce/kernel.hpp"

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

template <class Ids>
void fill_neighbours(Communicator& comm, const Workspace& space, const Buffer<LocalId>& live,
                     GlobalId first, Ids& neighbours) {
  using Id = typename Ids::value_type;
  constexpr auto kGone = static_cast<Id>(-1);
  Ids new_ids(space.graph.size(), kGone);
  for (std::size_t i = 0; i < live.size(); ++i) new_ids[live[i]] = static_cast<Id>(first + i);
  space.local.update_ghosts(comm, new_ids);
  Id* next = neighbours.data();
  for (const LocalId v : live) {
    for (const LocalId u : space.graph.entries(v)) {
      *next = new_ids[u];
      next += new_ids[u] != kGone ? 1 : 0;
    }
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
  Csr kernel;
  kernel.distribution.starts = comm.running_totals(space.totals.live);
  Buffer<LocalId> live;
  live.reserve(space.totals.live);
  kernel.weights.reserve(space.totals.live);
  kernel.offsets.reserve(space.totals.live + 1);
  for_each_live(space, [&](LocalId v) {
    live.push_back(v);
    kernel.weights.push_back(space.graph[v].weight);
    kernel.offsets.push_back(kernel.offsets.back() + space.graph[v].degree);
  });
  kernel.neighbours = ids_for(kernel.distribution.total());
  std::visit(
      [&](auto& neighbours) {
        neighbours.resize(kernel.arcs() + 1);  // the branch-free copy writes one past the end
        fill_neighbours(comm, space, live, kernel.distribution.starts[comm.rank()], neighbours);
        neighbours.pop_back();
      },
      kernel.neighbours);
  space.log->close(std::move(live));
  return kernel;
}

}  // namespace disredu
