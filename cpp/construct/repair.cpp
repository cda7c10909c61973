#include "construct/repair.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "construct/shortlist.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::repairing;

Buffer<LocalId> close_to_joining(Communicator& comm, const LocalGraph& graph, const Mask& chosen,
                                 std::optional<std::uint64_t> seed) {
  const Buffer<Weight>& weights = graph.rows().weights;
  Buffer<float> losses(graph.size(), 0);
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    if (!chosen[v]) continue;
    comm.count_work(load_of(graph.rows(), v));
    for (const LocalId u : graph.neighbours(v)) losses[u] += static_cast<float>(weights[v]);
  }
  graph.report_ghosts(comm, losses, [](float& own, float told) { own += told; });
  const double mean =
      static_cast<double>(comm.sum(std::accumulate(weights.begin(), weights.end(), Weight{0}))) /
      static_cast<double>(graph.rows().distribution.total());
  Random random(mix(seed.value_or(0), comm.rank()));
  Buffer<LocalId> close(graph.locals() + 1);
  std::size_t count = 0;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    const double allowance = mean * (seed ? kAllowance : kBorderAllowance) * 2 * random.unit();
    close[count] = v;
    count += losses[v] < (kLargestLoss * static_cast<double>(weights[v])) + allowance ? 1 : 0;
  }
  close.resize(count);
  return close;
}

// Collective. Takes over from `other` each connected part of the difference that gains. The parts
// that reach another rank stand or fall together.
void adopt_gains(Communicator& comm, const LocalGraph& graph, Mask& chosen, const Mask& other) {
  Mask differs(graph.size());
  for (LocalId v = 0; v < graph.locals(); ++v) differs[v] = chosen[v] ^ other[v];
  graph.update_ghosts(comm, differs);
  Weight shared_gain = 0;
  Buffer<LocalId> shared;
  Buffer<LocalId> part;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (!std::exchange(differs[v], 0)) continue;
    Weight gain = 0;
    bool is_shared = false;
    part.assign(1, v);
    for (std::size_t i = 0; i < part.size(); ++i) {
      gain += (other[part[i]] ? 1 : -1) * graph.rows().weights[part[i]];
      comm.count_work(load_of(graph.rows(), part[i]));
      for (const LocalId u : graph.neighbours(part[i])) {
        if (!differs[u]) continue;
        is_shared = is_shared || graph.is_ghost(u);
        if (graph.is_ghost(u)) continue;
        differs[u] = 0;
        part.push_back(u);
      }
    }
    if (is_shared) {
      shared_gain += gain;
      shared.insert(shared.end(), part.begin(), part.end());
    } else if (gain >= 0) {
      for (const LocalId u : part) chosen[u] = other[u];
    }
  }
  if (comm.sum(shared_gain) <= 0) return;
  for (const LocalId v : shared) chosen[v] = other[v];
}

}  // namespace

void repair(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
            Monitor& monitor, Mask& chosen, std::optional<std::uint64_t> seed) {
  repair_among(comm, graph, settings, monitor, chosen,
               [&] { return close_to_joining(comm, graph, chosen, seed); });
}

void repair_among(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
                  Monitor& monitor, Mask& chosen, const std::function<Buffer<LocalId>()>& choose) {
  Shortlist close(comm, graph, settings, monitor);
  if (close.narrow([&](const LocalGraph& /*all*/) { return choose(); }))
    adopt_gains(comm, graph, chosen, close.peel(Batches::kMedium));
}

}  // namespace disredu
