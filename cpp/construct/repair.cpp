#include "construct/repair.hpp"

#include <numeric>

#include "comm/attempt.hpp"
#include "construct/peeler.hpp"
#include "graph/induce.hpp"

namespace disredu {
namespace {

// A vertex came close if its chosen neighbours weigh less than this many times as much.
constexpr double kLargestLoss = 3;

Buffer<LocalId> close_to_joining(Communicator& comm, const LocalGraph& graph, const Mask& chosen) {
  const Buffer<Weight>& weights = graph.rows().weights;
  Buffer<Weight> losses(graph.size(), 0);
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    if (!chosen[v]) continue;
    comm.count_work(load_of(graph.rows(), v));
    for (const LocalId u : graph.neighbours(v)) losses[u] += weights[v];
  }
  graph.report_ghosts(comm, losses, [](Weight& own, Weight told) { own += told; });
  Buffer<LocalId> close;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (static_cast<double>(losses[v]) < kLargestLoss * static_cast<double>(weights[v]))
      close.push_back(v);
  }
  return close;
}

}  // namespace

void repair(Communicator& comm, const LocalGraph& graph, const ReduceSettings& reduction,
            const PeelSettings& settings, const Pace& pace, Monitor& monitor, Mask& chosen) {
  Buffer<LocalId> kept;
  Csr rows;
  std::optional<LocalGraph> core;
  const bool is_ready = !comm.any(monitor.should_stop()) && attempt(comm, monitor, [&] {
    kept = close_to_joining(comm, graph, chosen);
    rows = induce(
        comm, graph, graph.size(), kept, [&](LocalId v) { return graph.rows().weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
    core.emplace(comm, rows, LocalGraph::Consume{});
  });
  if (!is_ready) return;
  const Mask other = peel_kernel(comm, *core, reduction, settings, pace, monitor, kMediumBatches,
                                 /*is_reduced=*/false);
  Weight gain = 0;
  for (std::size_t i = 0; i < kept.size(); ++i)
    gain += (other[i] - chosen[kept[i]]) * rows.weights[i];
  if (comm.sum(gain) <= 0) return;
  for (std::size_t i = 0; i < kept.size(); ++i) chosen[kept[i]] = other[i];
}

}  // namespace disredu
