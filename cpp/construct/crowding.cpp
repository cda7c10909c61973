#include "construct/crowding.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::crowding;

// Keeps a presence from vanishing, so that it can recover.
constexpr float kLeastPresence = 1e-5F;

// The weight to the power of 3/4, since a light vertex may still fill a gap.
float claim_of(Weight weight) {
  const float root = std::sqrt(static_cast<float>(weight));
  return root * std::sqrt(root);
}

}  // namespace

// Each vertex has a presence, which every pass multiplies by its room: its claim over what it and
// its neighbours take up. The room tends to 1 where a vertex holds its place, and stays below
// where it is crowded out. Only sums over a clique matter, so triangles do no harm.
Buffer<LocalId> uncrowded_vertices(Communicator& comm, const LocalGraph& graph) {
  const Buffer<Weight>& weights = graph.rows().weights;
  const auto pressure = static_cast<float>(kPressure);
  Buffer<float> presences(graph.size());
  for (LocalId v = 0; v < graph.locals(); ++v) presences[v] = claim_of(weights[v]);
  Buffer<LocalId> kept(graph.locals() + 1);
  std::size_t count = 0;
  for (int pass = 0; pass < kCrowdingPasses; ++pass) {
    graph.update_ghosts(comm, presences);
    count = 0;
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v, graph.neighbours(v).size());
      float around = 0;
      for (const LocalId u : graph.neighbours(v)) around += presences[u];
      const float claim = claim_of(weights[v]);
      const float room = claim / (presences[v] + (pressure * around));
      presences[v] = std::max(presences[v] * room, kLeastPresence * claim);
      kept[count] = v;
      count += room > kLeastRoom ? 1 : 0;
    }
    comm.count_work(graph.rows().arcs());
  }
  kept.resize(count);
  return kept;
}

}  // namespace disredu
