#include <gtest/gtest.h>

#include "bound/cover_around.hpp"
#include "comm/simulator.hpp"
#include "construct/greedy.hpp"
#include "generate/generate.hpp"
#include "graph/verify.hpp"
#include "reduce/sweep.hpp"
#include "solve/solve.hpp"
#include "support/trials.hpp"

// The ways that only large graphs take, with their thresholds lowered.
namespace disredu::testing {
namespace {

constexpr GlobalId kVertices = 1 << 13;

enum class Family : std::uint8_t { kRandom, kGeometric };

Solution solved(Family family, std::int64_t degree, Method method, int ranks,
                GlobalId vertices = kVertices) {
  Solution solution;
  simulate(ranks, 0, [&](Communicator& comm) {
    const std::int64_t edges = vertices * degree / 2;
    Csr rows =
        family == Family::kRandom
            ? generate_gnm(comm, vertices, edges, 1)
            : generate_rgg2d(comm, vertices, rgg2d_radius(vertices, static_cast<double>(edges)), 1);
    draw_weights(comm, rows, 1, 200, 1);
    Options options;
    options.method = method;
    const Solution own = solve(comm, rows, options);
    const Verdict verdict = verify(comm, rows, own.chosen);
    EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
    EXPECT_EQ(verdict.weight, own.weight);
    solution = own;
  });
  return solution;
}

double peeled_weight(Family family, std::int64_t degree, int ranks, GlobalId vertices = kVertices) {
  return static_cast<double>(
      solved(family, degree, Method::kReduceAndPeel, ranks, vertices).weight);
}

TEST(Large, RanksKeepOneRanksWeightOnDenserRandomGraphs) {
  const Tuned any_size("ghosts.least_vertices", 1);
  for (const int degree : {12, 32}) {
    const double alone = peeled_weight(Family::kRandom, degree, 1, 8 * kVertices);
    for (const int ranks : {2, 8})
      EXPECT_GT(peeled_weight(Family::kRandom, degree, ranks, 8 * kVertices), 0.998 * alone)
          << degree << ", " << ranks;
  }
}

TEST(Large, SweepsStartWhereFewSmallCliquesButManyLargeOnesAreReady) {
  TestGraph graph;
  // One vertex in fifty is in a clique of 5, and the others are in cliques of 12.
  for (int clique = 0; clique < 1000; ++clique) {
    const int first = graph.size();
    graph.weights.resize(first + (clique % 20 == 0 ? 5 : 12), 1);
    graph.neighbours.resize(graph.size());
    for (int v = first; v < graph.size(); ++v) {
      for (int u = first; u < v; ++u) graph.connect(u, v);
    }
  }
  const Tuned whole_degree("sweeps.clique_per_degree", 1.1);
  const Tuned many("sweeps.least_samples", 512);
  simulate(1, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, even_distribution(graph.size(), 1), 0);
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    const auto swept = sweep(comm, LocalGraph(comm, rows), kPaperRules, monitor);
    EXPECT_EQ(swept ? swept->counts.offset : 0, 1000);
  });
}

TEST(Large, PeelingProvesATinyKernelOfManyComponentsOnAnyRanks) {
  Random random(1);
  const auto [graph, optimum] = small_components(random, 24, 50);
  const Tuned any_share("kernel.input_per_tiny_kernel", 16);
  const Tuned any_work("kernel.budget_before_rules", 1 << 24);
  TestGraph padded = graph;
  padded.weights.resize(20 * graph.weights.size(), 1);
  padded.neighbours.resize(padded.weights.size());
  padded = shuffled(random, padded);
  for (const int ranks : {1, 2}) {
    simulate(ranks, 0, [&, best = optimum + padded.size() - graph.size()](Communicator& comm) {
      const Csr rows = rows_of(padded, even_distribution(padded.size(), ranks), comm.rank());
      const Solution solution = solve(comm, rows, Options());
      EXPECT_GT(solution.statistics.kernel.vertices, 128);
      EXPECT_EQ(solution.upper_bound, best);
      EXPECT_EQ(verify(comm, rows, solution.chosen).weight, best);
    });
  }
}

TEST(Large, ACoverAroundAnySetBoundsTheOptimum) {
  on_positive_graphs(trial_count(1000), [](Communicator& comm, const Trial& trial,
                                           const LocalGraph& graph, Monitor& monitor) {
    Mask chosen;
    extend_greedily(comm, graph, trial.options, chosen);
    if (trial.graph.size() % 3 == 0) std::fill_n(chosen.begin(), chosen.size() / 2, 0);
    const CoverAround cover =
        cover_around(comm, graph, chosen, 1 + (trial.graph.size() % 9), monitor);
    const Weight optimum = brute_force(trial.graph).weight;
    EXPECT_GE(cover.bound, optimum);
    const auto others = static_cast<std::int64_t>(cover.contenders.size()) -
                        std::count(chosen.begin(), chosen.end(), 1);
    EXPECT_GE(others, 0);
    if (comm.sum(others) == 0) {
      EXPECT_EQ(verify(comm, graph.rows(), chosen).weight, optimum);
    }
  });
}

TEST(Large, AutoBeatsPeelingWithoutRulesWhereAGraphResistsThem) {
  const Tuned any_size("kernel.least_resisting_vertices", 1);
  const Tuned any_load("kernel.least_resisting_load", 1);
  for (const Family family : {Family::kRandom, Family::kGeometric}) {
    for (const int ranks : {1, 3}) {
      const Solution solution = solved(family, 20, Method::kAuto, ranks);
      EXPECT_EQ(solution.statistics.kernel.vertices, kVertices);
      EXPECT_GT(static_cast<double>(solution.weight), 1.004 * peeled_weight(family, 20, ranks));
      EXPECT_GT(solution.upper_bound, solution.weight);
      if (family == Family::kGeometric) {
        EXPECT_LT(solution.upper_bound,
                  solution.weight + (solution.weight / (ranks == 1 ? 18 : 10)));
      }
    }
  }
  const Solution sparse = solved(Family::kGeometric, 7, Method::kAuto, 1);
  EXPECT_EQ(sparse.upper_bound, sparse.weight);
}

}  // namespace
}  // namespace disredu::testing
