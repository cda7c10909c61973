#include <gtest/gtest.h>

#include <numeric>

#include "comm/simulator.hpp"
#include "construct/greedy.hpp"
#include "graph/stage.hpp"
#include "graph/verify.hpp"
#include "reduce/windows.hpp"
#include "solve/solve.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

struct WeightedSet {
  std::vector<bool> chosen;
  Weight weight = 0;
};

// Often neither maximal nor good.
WeightedSet random_independent_set(const TestGraph& graph, std::uint64_t seed) {
  Random random(seed);
  WeightedSet set{std::vector<bool>(graph.size(), false)};
  for (int v = 0; v < graph.size(); ++v) {
    const auto& around = graph.neighbours[v];
    set.chosen[v] = random.below(2) == 0 && std::none_of(around.begin(), around.end(),
                                                         [&](int u) { return set.chosen[u]; });
    if (set.chosen[v]) set.weight += graph.weights[v];
  }
  return set;
}

void expect_well_formed(const TestGraph& kernel, const KernelSize& size) {
  std::int64_t arcs = 0;
  for (int v = 0; v < kernel.size(); ++v) {
    EXPECT_GT(kernel.weights[v], 0);
    for (const int u : kernel.neighbours[v]) {
      ++arcs;
      EXPECT_NE(u, v);
      EXPECT_EQ(std::count(kernel.neighbours.at(u).begin(), kernel.neighbours[u].end(), v), 1);
    }
  }
  EXPECT_EQ(size.vertices, kernel.size());
  EXPECT_EQ(2 * size.edges, arcs);
}

// `projections` counts the best sets of a kernel that lose weight on the way to the input and back,
// and those that do not.
Counters check_exactness(const Trial& trial, std::array<int, 2>* projections = nullptr) {
  const std::uint64_t seed = trial.options.seed;
  const Weight optimum = brute_force(trial.graph).weight;
  Counters counters;
  simulate(trial.ranks, seed, [&](Communicator& comm) {
    const Csr rows = rows_of(trial.graph, trial.distribution, comm.rank());
    const Reduction reduction = reduce(comm, rows, trial.options);
    const Weight offset = reduction.statistics.kernel.offset;
    counters = reduction.statistics.counters;
    const TestGraph kernel = gather(comm, reduction.kernel);
    if (comm.rank() == 0) expect_well_formed(kernel, reduction.statistics.kernel);

    // Straight from the stages, since the last greedy pass of lift() could hide a fault.
    const auto lifted = [&](const std::vector<bool>& chosen) {
      const Mask own = slice(chosen, reduction.kernel, comm.rank());
      const Verdict verdict = verify(comm, rows, reduction.stages->lift(comm, own));
      EXPECT_FALSE(verdict.conflict);
      return verdict.weight;
    };
    const Optimum best = brute_force(kernel);
    EXPECT_EQ(best.weight + offset, optimum);
    EXPECT_EQ(lifted(best.chosen), optimum);
    // There and back again.
    if (comm.size() == 1 && kernel.size() > 0 && projections != nullptr) {
      const Mask own = slice(best.chosen, reduction.kernel, 0);
      const Stages& stages = *reduction.stages;
      Mask again = stages.carry(comm, stages.lift(comm, own), 0, stages.count());
      drop_conflicts(comm, LocalGraph(comm, reduction.kernel), again);
      ++(*projections)[verify(comm, reduction.kernel, again).weight == best.weight ? 1 : 0];
    }
    const WeightedSet any = random_independent_set(kernel, seed);
    EXPECT_GE(lifted(any.chosen), any.weight + offset);
  });
  return counters;
}

Counters check_many(int trials, int max_vertices, const std::function<void(Trial&)>& adjust = {}) {
  Counters seen;
  for (int seed = 0; seed < trials && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(mix(max_vertices, seed), max_vertices);
    if (adjust) adjust(trial);
    seen += check_exactness(trial);
  }
  return seen;
}

TEST(Exactness, SmallGraphsMatchBruteForce) {
  Counters seen = check_many(trial_count(100000), 16);
  for (std::size_t rule = 0; rule < kRuleCount; ++rule) {
    EXPECT_GT(seen.applied[rule], 0) << kRuleNames[rule];
  }
  for (const Event event : {Event::kProposal, Event::kTieBreak, Event::kMove, Event::kCrossingMove,
                            Event::kChainedMove, Event::kRegrouping}) {
    EXPECT_GT(seen[event], 0) << kEventNames[static_cast<std::size_t>(event)];
  }
}

TEST(Exactness, GhostsWithoutALocalNeighbourDoNoHarm) {
  const Tuned any_size("ghosts.least_vertices", 1);
  const Tuned any_cut("ghosts.cut_arcs_per_vertex", 0);
  check_many(trial_count(8000), 20, [](Trial& trial) {
    trial.ranks = 2;
    trial.distribution = even_distribution(trial.graph.size(), trial.ranks);
  });
}

TEST(Exactness, LargerGraphsMatchBruteForce) {
  EXPECT_GT(check_many(trial_count(4000), 40)[Event::kChainedMove], 0);
}

TEST(Exactness, AProjectedSetMostlyKeepsItsWeight) {
  std::array<int, 2> projections{};
  for (int seed = 0; seed < trial_count(2000); ++seed) {
    Trial trial(seed, 40);
    trial.ranks = 1;
    trial.distribution = even_distribution(trial.graph.size(), 1);
    check_exactness(trial, &projections);
  }
  EXPECT_GT(projections[1], 20 * projections[0]);
}

TEST(Exactness, SweepsMatchBruteForceWithNarrowAndWideWeights) {
  check_many(trial_count(15000), 20, [](Trial& trial) {
    trial.options.sweep = true;
    trial.options.rules = kPaperRules;
    const Weight scale = Weight{1} << (trial.random.below(2) == 0 ? 0 : 30);
    for (Weight& weight : trial.graph.weights) weight *= scale;
  });
}

TEST(Exactness, WindowsMatchBruteForce) {
  const Tuned any_count("windows.least_count", 1);
  const Tuned any_shrinkage("kernel.largest_window_share", 1);
  for (const int load : {16, 40}) {
    const Tuned size("windows.load", load);
    check_many(trial_count(5000), load / 2 + 16, [](Trial& trial) {
      trial.options.sweep = true;
      // Without this rule there are no sweeps, which would leave little.
      if (trial.random.below(2) == 0) trial.options.rules &= ~bit(Rule::kSimplicialVertex);
      trial.ranks = 1 + (trial.ranks % 3);
      trial.distribution = random_distribution(trial.random, trial.graph.size(), trial.ranks);
    });
  }
}

TEST(Windows, ShrinkALongStripAndCountEveryVertex) {
  const Tuned size("windows.load", 512);
  Random random(1);
  TestGraph graph = grid_graph(random, 2, 3000, 100);
  for (Weight& weight : graph.weights) ++weight;
  for (int v = 0; v + 3 < graph.size(); v += 2) graph.connect(v, v + 3);
  simulate(1, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, even_distribution(graph.size(), 1), 0);
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    const std::optional<Reduced> reduced =
        reduce_in_windows(comm, LocalGraph(comm, rows), {}, monitor, {0.5, 1});
    ASSERT_TRUE(reduced);
    const auto& removed = reduced->counts.rules.removed;
    const std::int64_t left = reduced->step.rows.vertices();
    EXPECT_LT(left, graph.size() / 2);
    EXPECT_EQ(std::accumulate(removed.begin(), removed.end(), left), graph.size());
  });
}

}  // namespace
}  // namespace disredu::testing
