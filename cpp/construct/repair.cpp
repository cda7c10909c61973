#include "construct/repair.hpp"

#include "base/interrupt.hpp"
#include "construct/shortlist.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::repairing;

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

void repair(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
            Monitor& monitor, Mask& chosen) {
  Mask other = peel_among(
      comm, graph, [&] { return close_to_joining(comm, graph, chosen); }, settings, monitor,
      kMediumBatches);
  Weight gain = 0;
  for (LocalId v = 0; v < graph.locals(); ++v)
    gain += (other[v] - chosen[v]) * graph.rows().weights[v];
  if (comm.sum(gain) > 0) chosen = std::move(other);
}

}  // namespace disredu
