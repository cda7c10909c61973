#include "construct/beliefs.hpp"

#include <cmath>
#include <numeric>

#include "construct/belief_field.hpp"
#include "construct/greedy.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::beliefs;

constexpr LocalId kVerticesPerClockReading = 1 << 15;
constexpr double kProgressUnits = 1e6;

}  // namespace

Mask follow_beliefs(Communicator& comm, const LocalGraph& graph, const Pace& pace,
                    Monitor& monitor) {
  const Buffer<Weight>& weights = graph.rows().weights;
  const Weight total = comm.sum(std::accumulate(weights.begin(), weights.end(), Weight{0}));
  BeliefField beliefs(
      graph, static_cast<float>(graph.rows().distribution.total()) / static_cast<float>(total),
      BeliefField::Order::kInTurn);
  const double start = monitor.seconds();
  const double time_left = monitor.deadline().value_or(1e18) - start;
  const double most_passes =
      kPasses * (monitor.deadline() ? std::min<double>(comm.size(), kMostRanksWithOwnPasses) : 1);
  const BeliefField::Pass first = {kFirstTemperature, 0, kDamping};
  double progress = 0;
  for (int pass = 1; progress < 1; ++pass) {
    const double haste = std::min(1.0, std::sqrt(kHastyPasses * progress / pass));
    const BeliefField::Pass last = {kLastTemperature, kLastReinforcement * haste, kDamping};
    const BeliefField::Pass now = first.towards(last, progress);
    for (LocalId v = 0; v < graph.locals() && !monitor.stopped(); v += kVerticesPerClockReading) {
      beliefs.update(v, std::min(v + kVerticesPerClockReading, graph.locals()), now);
      monitor.should_stop();
    }
    comm.count_work(graph.rows().arcs());
    beliefs.share(comm);
    const double used =
        monitor.should_stop() || time_left <= 0 ? 1 : (monitor.seconds() - start) / time_left;
    progress = std::min({1.0, std::max(used / kShareOfTimeLeft, pass / kPasses),
                         std::max(used / kShareForMorePasses, pass / most_passes)});
    progress = static_cast<double>(comm.max(static_cast<std::int64_t>(progress * kProgressUnits))) /
               kProgressUnits;
  }
  Mask chosen(graph.locals());
  for (LocalId v = 0; v < graph.locals(); ++v) chosen[v] = beliefs[v] > 0 ? 1 : 0;
  drop_conflicts(comm, graph, chosen);
  extend_greedily(comm, graph, pace, chosen);
  return chosen;
}

}  // namespace disredu
