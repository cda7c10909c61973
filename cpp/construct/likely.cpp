#include "construct/likely.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "construct/belief_field.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::shortlist;

// All weights here are in units of unit_of().
// The passes stay warm and force little, since the rules make the close decisions afterwards.
constexpr BeliefField::Pass kFirstPass = {0.45F, 0};
constexpr BeliefField::Pass kLastUsualPass = {0.225F, 0.2F};
constexpr float kFirstCostAround = 1.5F;
constexpr float kFirstNoise = 0.75F;
// From noise alone, a bipartite graph's beliefs would take far more passes to favour one side.
constexpr float kFirstLean = 1.5F;
// A belief is in doubt if it is this close to 0, or has just changed sides.
constexpr float kDoubt = 0.75F;
// Many neighbours of equal weight keep each other undecided or oscillating, so the extra passes
// tend towards this.
constexpr BeliefField::Pass kLastPass = {0.075F, 0.7F, 0.6F};

BeliefField::Pass schedule(int pass) {
  if (pass <= kLeastPasses)
    return kFirstPass.towards(kLastUsualPass, static_cast<float>(pass) / kLeastPasses);
  return kLastUsualPass.towards(
      kLastPass, static_cast<float>(pass - kLeastPasses) / (kMostPasses - kLeastPasses));
}

// Collective. A conflict costs the lighter of two vertices, so the scale comes from random pairs.
// Unlike the mean, it is not moved by a few very heavy vertices.
float unit_of(Communicator& comm, const LocalGraph& graph) {
  const Buffer<Weight>& weights = graph.rows().weights;
  Random random(comm.rank());
  Weight sum = 0;
  for (const Weight weight : weights)
    sum += std::min(weight, weights[random.below(weights.size())]);
  return static_cast<float>(graph.rows().distribution.total()) / static_cast<float>(comm.sum(sum));
}

// Collective. `was_positive` is from the pass before.
bool has_many_doubts(Communicator& comm, const LocalGraph& graph, const Buffer<float>& beliefs,
                     const Mask& was_positive) {
  std::int64_t doubtful = 0;
  std::int64_t covered = 0;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    doubtful += (was_positive[v] ? beliefs[v] : -beliefs[v]) < kDoubt ? 1 : 0;
    covered += beliefs[v] > 0 ? load_of(graph.rows(), v) : 0;
  }
  const Tally total = comm.reduce({{doubtful, covered}});
  const GlobalId vertices = graph.rows().distribution.total();
  // Vertices that are all alike may all be sure to stay out, and then no maximal set is in sight.
  return total.sum[0] > vertices / kVerticesPerDoubtful || total.sum[1] < vertices;
}

}  // namespace

Buffer<LocalId> likely_vertices(Communicator& comm, const LocalGraph& graph) {
  const Csr& rows = graph.rows();
  const float unit = unit_of(comm, graph);
  BeliefField field(graph, unit, BeliefField::Order::kTogether);
  const Buffer<float>& beliefs = field.values();
  field.guess(kFirstCostAround * static_cast<float>(rows.distribution.total()) /
                  static_cast<float>(std::max<std::int64_t>(1, comm.sum(rows.arcs()))),
              kFirstNoise, kFirstLean, find_sides(comm, graph));
  field.share(comm);
  Mask was_positive(graph.locals());
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (pass >= kLeastPasses && !has_many_doubts(comm, graph, beliefs, was_positive)) break;
    for (LocalId v = 0; v < graph.locals(); ++v) was_positive[v] = beliefs[v] > 0 ? 1 : 0;
    field.update(0, graph.locals(), schedule(pass));
    comm.count_work(rows.arcs());
    field.share(comm);
  }

  Buffer<LocalId> likely;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    const float bar = beliefs[v] + kLeastDeficit +
                      (kDeficitPerWeight * unit * static_cast<float>(rows.weights[v]));
    const Span<const LocalId> row = bar > 0 ? Span<const LocalId>() : graph.neighbours(v);
    const LocalId* rival =
        std::find_if(row.begin(), row.end(), [&](LocalId u) { return beliefs[u] > bar; });
    comm.count_work(1 + (rival - row.begin()));
    if (rival == row.end()) likely.push_back(v);
  }
  return likely;
}

}  // namespace disredu
