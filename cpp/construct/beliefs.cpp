#include "construct/beliefs.hpp"

#include <cmath>
#include <numeric>

#include "base/vectorised.hpp"
#include "construct/greedy.hpp"

namespace disredu {
namespace {

constexpr double kPasses = 64;
// Across borders, more passes gain more than a search. A time limit buys them for that many ranks.
constexpr int kMostRanksWithOwnPasses = 8;
// In mean weights.
constexpr float kFirstTemperature = 0.3F;
// The share of a belief that is added to itself in the last pass. It forces a decision.
constexpr double kLastReinforcement = 0.3;
// With more passes than this, less is enough.
constexpr double kHastyPasses = 32;
// Without it, the two ends of a cut edge would oscillate.
constexpr float kDamping = 0.3F;
constexpr double kShareOfTimeLeft = 0.9;
constexpr double kShareForMorePasses = 0.7;
constexpr LocalId kVerticesPerBlock = 128;
constexpr LocalId kVerticesPerClockReading = 256 * kVerticesPerBlock;
constexpr double kProgressUnits = 1e6;

// max(x, 0), with its corner rounded over that width.
float soft_positive(float x, float width) {
  const float near = std::min(std::max(x + width, 0.0F), 2 * width);
  return (near * near * (0.25F / width)) + std::max(x - width, 0.0F);
}

// A belief is what the best set with a vertex gains over the best without. Each arc keeps what its
// head costs its tail. The cost in the other direction follows from that, so a pass reads nothing
// out of order but the heads' beliefs.
class Beliefs {
 public:
  Beliefs(const LocalGraph& graph, float unit)
      : graph_(graph),
        unit_(unit),
        beliefs_(graph.size(), 0),
        costs_(graph.rows().arcs(), 0),
        back_costs_(graph.ghosts() > 0 ? costs_.size() : 0, 0) {}

  Buffer<float>& values() { return beliefs_; }

  void update_block(LocalId begin, float width, float reinforcement) {
    const LocalId end = std::min(begin + kVerticesPerBlock, graph_.locals());
    const EdgeId* offsets = graph_.rows().offsets.data();
    const auto count = static_cast<std::size_t>(offsets[end] - offsets[begin]);
    heads_.resize(count);
    tails_.resize(count);
    const LocalId* ids = graph_.all_neighbours().begin() + offsets[begin];
    for (std::size_t i = 0; i < count; ++i) heads_[i] = beliefs_[ids[i]];
    for (LocalId v = begin; v < end; ++v) {
      std::fill_n(tails_.data() + (offsets[v] - offsets[begin]), offsets[v + 1] - offsets[v],
                  beliefs_[v]);
    }
    float* costs = costs_.data() + offsets[begin];
    if (back_costs_.empty()) {
      for (std::size_t i = 0; i < count; ++i) {
        costs[i] = soft_positive(heads_[i] + soft_positive(tails_[i] + costs[i], width), width);
      }
    } else {
      update_across_ranks(ids, costs, back_costs_.data() + offsets[begin], width);
    }
    for (LocalId v = begin; v < end; ++v) {
      const float own =
          (static_cast<float>(graph_.rows().weights[v]) * unit_) + (reinforcement * beliefs_[v]);
      beliefs_[v] =
          own - std::accumulate(costs_.data() + offsets[v], costs_.data() + offsets[v + 1], 0.0F);
    }
  }

 private:
  // The two ends of a cut edge move at the same time, so each keeps both directions as the other
  // does.
  void update_across_ranks(const LocalId* ids, float* __restrict costs,
                           float* __restrict back_costs, float width) {
    const LocalId locals = graph_.locals();
    const float* heads = heads_.data();
    const float* tails = tails_.data();
    for (std::size_t i = 0; i < heads_.size(); ++i) {
      const float is_cut = ids[i] >= locals ? 1 : 0;
      const float back = soft_positive(tails[i] + costs[i], width);
      const float cost = soft_positive(heads[i] + back + (is_cut * (back_costs[i] - back)), width);
      costs[i] = cost + (is_cut * kDamping * (costs[i] - cost));
      back_costs[i] = back + (kDamping * (back_costs[i] - back));
    }
  }

  const LocalGraph& graph_;
  float unit_;
  Buffer<float> beliefs_;
  Buffer<float> costs_;
  Buffer<float> back_costs_;
  Buffer<float> heads_;
  Buffer<float> tails_;
};

}  // namespace

Mask follow_beliefs(Communicator& comm, const LocalGraph& graph, const Pace& pace,
                    Monitor& monitor) {
  const Buffer<Weight>& weights = graph.rows().weights;
  const Weight total = comm.sum(std::accumulate(weights.begin(), weights.end(), Weight{0}));
  Beliefs beliefs(
      graph, static_cast<float>(graph.rows().distribution.total()) / static_cast<float>(total));
  const double start = monitor.seconds();
  const double time_left = monitor.deadline().value_or(1e18) - start;
  const double most_passes =
      kPasses * (monitor.deadline() ? std::min(comm.size(), kMostRanksWithOwnPasses) : 1);
  double progress = 0;
  for (int pass = 1; progress < 1; ++pass) {
    const auto width = static_cast<float>((kFirstTemperature * (1 - progress)) + 1e-4);
    const double haste = std::min(1.0, std::sqrt(kHastyPasses * progress / pass));
    const auto reinforcement = static_cast<float>(kLastReinforcement * haste * progress * progress);
    for (LocalId v = 0; v < graph.locals() && !monitor.stopped(); v += kVerticesPerBlock) {
      vectorised([&] { beliefs.update_block(v, width, reinforcement); });
      if (v % kVerticesPerClockReading == 0) monitor.should_stop();
    }
    comm.count_work(graph.rows().arcs());
    graph.update_ghosts(comm, beliefs.values());
    const double used =
        monitor.should_stop() || time_left <= 0 ? 1 : (monitor.seconds() - start) / time_left;
    progress = std::min({1.0, std::max(used / kShareOfTimeLeft, pass / kPasses),
                         std::max(used / kShareForMorePasses, pass / most_passes)});
    progress = static_cast<double>(comm.max(static_cast<std::int64_t>(progress * kProgressUnits))) /
               kProgressUnits;
  }
  Mask chosen(graph.locals());
  for (LocalId v = 0; v < graph.locals(); ++v) chosen[v] = beliefs.values()[v] > 0 ? 1 : 0;
  drop_conflicts(comm, graph, chosen);
  extend_greedily(comm, graph, pace, chosen);
  return chosen;
}

}  // namespace disredu
