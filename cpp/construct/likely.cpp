#include "construct/likely.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "construct/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::shortlist;

// All weights here are in units of unit_of().
// The usual passes stay warm and force little, since the close decisions are made afterwards. Many
// neighbours of equal weight keep each other undecided or oscillating, so extra passes force more.
BeliefField::Pass schedule(int pass) {
  const BeliefField::Pass first = {kFirstWarmth, 0, tuning::beliefs::kDamping};
  const BeliefField::Pass usual = {kUsualWarmth, kUsualForce, tuning::beliefs::kDamping};
  const BeliefField::Pass last = {kLastWarmth, kLastForce, kLastDamping};
  const auto over = static_cast<double>(pass - kLeastPasses);
  if (over <= 0) return first.towards(usual, pass / static_cast<double>(kLeastPasses));
  return usual.towards(last, over / static_cast<double>(kMostPasses - kLeastPasses));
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
bool has_many_doubts(Communicator& comm, const LocalGraph& graph, const BeliefField& beliefs,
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

Likelihoods::Likelihoods(Communicator& comm, const LocalGraph& graph)
    : comm_(comm),
      graph_(graph),
      unit_(unit_of(comm, graph)),
      beliefs_(graph, unit_, BeliefField::Order::kTogether) {
  const Csr& rows = graph.rows();
  const double cost = kFirstCostAround * static_cast<double>(rows.distribution.total()) /
                      static_cast<double>(std::max<std::int64_t>(1, comm.sum(rows.arcs())));
  beliefs_.guess(static_cast<float>(cost), static_cast<float>(kFirstNoise),
                 static_cast<float>(kFirstLean), find_sides(comm, graph));
  beliefs_.share(comm);
  Mask was_positive(graph.locals());
  for (int pass = 0; pass < kMostPasses; ++pass) {
    if (pass >= kLeastPasses && !has_many_doubts(comm, graph, beliefs_, was_positive)) break;
    for (LocalId v = 0; pass + 1 >= kLeastPasses && v < graph.locals(); ++v)
      was_positive[v] = beliefs_[v] > 0 ? 1 : 0;
    beliefs_.update(0, graph.locals(), schedule(pass));
    comm.count_work(rows.arcs());
    beliefs_.share(comm);
  }
}

Buffer<LocalId> Likelihoods::shortlist(double caution) const {
  Buffer<LocalId> likely(graph_.locals() + 1);
  std::size_t count = 0;
  for (LocalId v = 0; v < graph_.locals(); ++v) {
    check_interrupt_at(v);
    const double weight = unit_ * static_cast<double>(graph_.rows().weights[v]);
    const auto bar = static_cast<float>(beliefs_[v] +
                                        (caution * (kLeastDeficit + (kDeficitPerWeight * weight))));
    const Span<const LocalId> row = bar > 0 ? Span<const LocalId>() : graph_.neighbours(v);
    const LocalId* rival =
        std::find_if(row.begin(), row.end(), [&](LocalId u) { return beliefs_[u] > bar; });
    comm_.count_work(1 + (rival - row.begin()));
    likely[count] = v;
    count += rival == row.end() ? 1 : 0;
  }
  likely.resize(count);
  return likely;
}

}  // namespace disredu
