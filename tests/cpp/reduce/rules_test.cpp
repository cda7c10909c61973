#include <gtest/gtest.h>

#include <numeric>

#include "comm/simulator.hpp"
#include "graph/verify.hpp"
#include "reduce/sweep.hpp"
#include "solve/solve.hpp"
#include "support/graphs.hpp"

namespace disredu::testing {
namespace {

using Edges = std::vector<std::pair<int, int>>;

Statistics reduce_with(RuleSet rules, const TestGraph& graph, const std::vector<GlobalId>& starts,
                       Options options = {}) {
  options.rules = rules;
  options.regroup = false;
  Statistics statistics;
  simulate(static_cast<int>(starts.size()) - 1, 0, [&](Communicator& comm) {
    const Reduction reduction = reduce(comm, rows_of(graph, {starts}, comm.rank()), options);
    statistics = reduction.statistics;
    EXPECT_EQ(brute_force(gather(comm, reduction.kernel)).weight + statistics.kernel.offset,
              brute_force(graph).weight);
  });
  return statistics;
}

std::int64_t applications(Rule rule, const TestGraph& graph, const std::vector<GlobalId>& starts,
                          const Options& options = {}) {
  return reduce_with(bit(rule), graph, starts, options).counters.applied[static_cast<int>(rule)];
}

struct Example {
  Rule rule;
  // The rule applies around vertex 0, and nowhere once that weighs `blocking_weight`.
  TestGraph graph;
  std::optional<Weight> blocking_weight;
};

const Edges kTriangle = {{0, 1}, {0, 2}, {1, 2}};
const Edges kFork = {{0, 1}, {0, 2}};
const Edges kClaw = {{0, 1}, {0, 2}, {0, 3}};
const Edges kDiamond = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {2, 3}};
const Edges kSquare = {{0, 1}, {1, 2}, {2, 3}, {3, 0}};

class EachRule : public ::testing::TestWithParam<Example> {};

TEST_P(EachRule, FiresAloneOnItsExample) {
  Example example = GetParam();
  EXPECT_GT(applications(example.rule, example.graph, {0, example.graph.size()}), 0);
  if (!example.blocking_weight) return;
  example.graph.weights[0] = *example.blocking_weight;
  EXPECT_EQ(applications(example.rule, example.graph, {0, example.graph.size()}), 0);
}

INSTANTIATE_TEST_SUITE_P(
    Rules, EachRule,
    ::testing::Values(Example{Rule::kDegreeOne, {{2, 5}, {{0, 1}}}, {}},
                      Example{Rule::kNeighborhoodRemoval, {{6, 3, 3}, kTriangle}, 5},
                      Example{Rule::kSimplicialVertex, {{4, 4, 3}, kTriangle}, {}},
                      Example{Rule::kSimplicialWeightTransfer, {{2, 5, 6}, kTriangle}, {}},
                      Example{Rule::kVShapeMiddle, {{3, 2, 5}, kFork}, 1},
                      Example{Rule::kVShapeMax, {{5, 3, 4}, kFork}, 3},
                      Example{Rule::kBasicSingleEdge, {{4, 3, 5, 3}, kDiamond}, {}},
                      Example{Rule::kExtendedSingleEdge, {{4, 3, 5}, kTriangle}, {}},
                      Example{Rule::kNeighborhoodFolding, {{7, 3, 3, 3}, kClaw}, 3},
                      Example{Rule::kHeavyVertex, {{6, 3, 4, 3}, kDiamond}, 5},
                      Example{Rule::kGeneralizedFolding, {{5, 3, 2, 3}, kDiamond}, {}},
                      Example{Rule::kTwin, {{1, 2, 3, 4}, kSquare}, {}},
                      Example{Rule::kBipartiteComponent, {{1, 2, 3, 4}, kSquare}, {}},
                      Example{Rule::kStruction, {{1, 2, 3, 4}, kSquare}, {}},
                      Example{Rule::kCriticalSet, {{5, 3, 1}, kTriangle}, 3},
                      Example{Rule::kUnconfined, {{1, 2, 3, 4}, kSquare}, {}},
                      Example{Rule::kCyclicStruction, {{3, 2, 3, 2}, kSquare}, {}}),
    [](const auto& example) {
      return std::string(kRuleNames[static_cast<int>(example.param.rule)]);
    });

TEST(Rules, SubproblemSizeLimitsHeavyVertex) {
  const TestGraph graph({6, 3, 4, 3}, kDiamond);
  Options options;
  options.subproblem_size = 2;
  EXPECT_EQ(applications(Rule::kHeavyVertex, graph, {0, 4}, options), 0);
}

TEST(Rules, MinimumCutSolvesBipartiteGraphs) {
  for (int seed = 0; seed < 500; ++seed) {
    Random random(seed);
    TestGraph graph = sparse_graph(random, 30, 0, 1 + (seed % 3 * 20));
    for (int edge = 0; edge < 30 + (seed % 90); ++edge) {
      const auto left = static_cast<int>(random.below(14));
      graph.connect(left, 14 + static_cast<int>(random.below(16)));
    }
    ASSERT_EQ(reduce_with(bit(Rule::kBipartiteComponent), graph, {0, 30}).kernel.vertices, 0);
  }
}

TEST(Sweep, EmptiesStarsAndSmallCliquesAcrossRanks) {
  // A heavy centre, a light one, a triangle, and an edge whose ends both move.
  const TestGraph graph({9, 1, 2, 4, 3, 5, 2, 3, 4, 6, 6, 7},
                        {{0, 1}, {0, 2}, {3, 4}, {3, 5}, {6, 7}, {7, 8}, {6, 8}, {9, 10}, {0, 11}});
  const Hooks hooks;
  simulate(3, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, {{0, 4, 10, 12}}, comm.rank());
    const LocalGraph local(comm, rows);
    Monitor monitor({}, hooks);
    const auto [step, counts] = sweep(comm, local, kPaperRules, monitor).value_or(Reduced());
    ASSERT_NE(step.way_back, nullptr);
    EXPECT_EQ(step.rows.distribution.total(), 0);
    EXPECT_EQ(comm.sum(counts.offset), brute_force(graph).weight);
    EXPECT_EQ(verify(comm, rows, step.way_back->lift(comm, {})).weight, brute_force(graph).weight);
    EXPECT_EQ(comm.sum(counts.border.crossing_moves), 1);
    EXPECT_FALSE(sweep(comm, local, bit(Rule::kDegreeOne), monitor));
  });
}

TEST(Border, TheLowerRankWinsATie) {
  const TestGraph edge({3, 3}, {{0, 1}});
  Options options;
  options.asynchronous = false;
  options.sweep = false;
  simulate(2, 0, [&](Communicator& comm) {
    Solution solution = solve(comm, rows_of(edge, {{0, 1, 2}}, comm.rank()), options);
    EXPECT_EQ(solution.statistics.counters[Event::kTieBreak], 1);
    EXPECT_EQ(solution.chosen[0], comm.rank() == 0 ? 1 : 0);
  });
}

TEST(Border, AZeroWeightCannotSlipBetweenTiedProposals) {
  const TestGraph path({1, 1, 0}, kFork);
  EXPECT_EQ(reduce_with(kPaperRules, path, {0, 1, 3}).kernel.offset, 1);
}

TEST(Border, WideRulesFireWhereTheMetaRuleCannot) {
  Options narrow;
  narrow.wide_border = false;
  const auto check = [&](Rule rule, const TestGraph& graph) {
    const std::vector<GlobalId> starts = {0, graph.size() - 1, graph.size()};
    EXPECT_GT(applications(rule, graph, starts), 0) << kRuleNames[static_cast<int>(rule)];
    EXPECT_EQ(applications(rule, graph, starts, narrow), 0) << kRuleNames[static_cast<int>(rule)];
  };
  check(Rule::kExtendedSingleEdge, {{4, 3, 9}, kTriangle});
  check(Rule::kVShapeMiddle, {{3, 2, 5, 9}, {{0, 1}, {0, 2}, {1, 3}}});
  check(Rule::kGeneralizedFolding,
        {{5, 3, 2, 3, 9}, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {2, 3}, {2, 4}}});
}

// Quick on a dense graph, whose independent sets are few.
Weight optimum_among(const TestGraph& graph, std::vector<int> open) {
  Weight best = 0;
  while (!open.empty()) {
    const int v = open.back();
    open.pop_back();
    const std::vector<int>& row = graph.neighbours[v];
    std::vector<int> apart;
    std::copy_if(open.begin(), open.end(), std::back_inserter(apart),
                 [&](int u) { return std::count(row.begin(), row.end(), u) == 0; });
    best = std::max(best, graph.weights[v] + optimum_among(graph, apart));
  }
  return best;
}

TEST(Rules, SingleEdgeIsExactAndExhaustiveAmongMoreNeighboursThanAMaskHolds) {
  const auto optimum = [](const TestGraph& graph) {
    std::vector<int> all(graph.size());
    std::iota(all.begin(), all.end(), 0);
    return optimum_among(graph, all);
  };
  int partly_reduced = 0;
  for (int seed = 0; seed < 2; ++seed) {
    Random random(seed);
    TestGraph graph = sparse_graph(random, 90, 7000, seed % 2 == 0 ? 1 : 2);
    for (Weight& weight : graph.weights) weight += 2;
    // A few vertices are joined to all neighbours of another.
    for (int v = 0; v < 10; ++v) {
      for (const int u : std::vector(graph.neighbours[v + 10])) graph.connect(v, u);
      graph.connect(v, v + 10);
    }
    const Weight best = optimum(graph) + 1;
    // With a clique beside them, the neighbourhoods are not most of the graph.
    graph.weights.resize(200, 1);
    graph.neighbours.resize(200);
    for (int v = 90; v < 200; ++v) {
      for (int u = 90; u < v; ++u) graph.connect(u, v);
    }
    Options options;
    options.rules = bit(Rule::kBasicSingleEdge);
    simulate(1, 0, [&](Communicator& comm) {
      const Reduction reduction = reduce(comm, rows_of(graph, {{0, graph.size()}}, 0), options);
      const TestGraph kernel = gather(comm, reduction.kernel);
      EXPECT_EQ(optimum(kernel), best);
      partly_reduced += kernel.size() < 90 && kernel.neighbours[0].size() > 64 ? 1 : 0;
      for (int u = 0; u < kernel.size(); ++u) {
        for (const int v : kernel.neighbours[u]) {
          const std::vector<int>& row = kernel.neighbours[v];
          Weight beside = 0;
          for (const int t : kernel.neighbours[u])
            beside += std::count(row.begin(), row.end(), t) == 0 ? kernel.weights[t] : 0;
          EXPECT_GT(beside, kernel.weights[u]) << "seed " << seed;
        }
      }
    });
  }
  EXPECT_GT(partly_reduced, 0);
}

// Long lists take other paths: deferred weights, relocation, and rows read from the far side.
TEST(Rules, HubsKeepReductionExact) {
  for (int seed = 0; seed < 60; ++seed) {
    Random random(seed);
    constexpr int kHubs = 3;
    constexpr int kLegs = 300;
    // Legs of two vertices, whose ends are joined to random hubs.
    TestGraph graph = sparse_graph(random, kHubs + (2 * kLegs), 0, 6);
    std::vector<unsigned> hubs_of(graph.size(), 0);
    for (int v = kHubs; v < graph.size(); ++v) {
      if ((v - kHubs) % 2 == 1) graph.connect(v, v - 1);
      hubs_of[v] = random.below(2) == 0 ? 1U << random.below(kHubs) : random.below(1 << kHubs);
      for (int hub = 0; hub < kHubs; ++hub) {
        if ((hubs_of[v] >> hub & 1) != 0) graph.connect(v, hub);
      }
    }
    for (int hub = 0; hub < kHubs; ++hub) graph.weights[hub] = 1 + random.below(900);

    Weight optimum = 0;
    for (unsigned taken = 0; taken < 1 << kHubs; ++taken) {
      const auto worth = [&](int v) { return (hubs_of[v] & taken) != 0 ? 0 : graph.weights[v]; };
      Weight weight = 0;
      for (int hub = 0; hub < kHubs; ++hub) weight += (taken >> hub & 1) * graph.weights[hub];
      for (int v = kHubs; v < graph.size(); v += 2) weight += std::max(worth(v), worth(v + 1));
      optimum = std::max(optimum, weight);
    }

    Options options;
    options.method = Method::kAuto;
    options.rules = seed % 2 == 0 ? kStrongRules : kPaperRules;
    options.search_budget = 1 << 18;
    const Distribution distribution = even_distribution(graph.size(), 1 + (seed % 3));
    simulate(1 + (seed % 3), seed, [&](Communicator& comm) {
      const Solution solution = solve(comm, rows_of(graph, distribution, comm.rank()), options);
      EXPECT_GE(solution.upper_bound, optimum) << "seed " << seed;
      EXPECT_EQ(solution.weight, optimum) << "seed " << seed;
    });
  }
}

}  // namespace
}  // namespace disredu::testing
