#include <gtest/gtest.h>

#include "bound/method.hpp"
#include "exact/clause_learning.hpp"
#include "exact/clause_walk.hpp"
#include "exact/dense_search.hpp"
#include "exact/tree.hpp"
#include "graph/whole_graph.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

void run_to_end(Piece& piece, Worker& method, Weight optimum, int turns = 1 << 20) {
  for (int turn = 0; turn < turns && !piece.is_closed() && !method.is_finished(); ++turn) {
    method.advance(1 + piece.random.below(3000));
    ASSERT_GE(piece.bound, optimum);
  }
}

TEST(ExactMethods, EachAloneMatchesBruteForce) {
  for (const auto& listed : kExactMethods) {
    SCOPED_TRACE(listed.name);
    if (listed.name == "parts") continue;
    // These two may give up: one on a wide graph, the other on a loose cover.
    const bool is_complete = listed.name != "elimination" && listed.name != "tight_cover";
    int closed = 0;
    const int trials = trial_count(600);
    on_pieces(trials, 44, [&](Piece& piece, Weight optimum) {
      const std::unique_ptr<ExactMethod> method = listed.make(piece);
      if (!method) return;
      if (listed.name == "tight_cover") piece.floor = optimum - 1;
      run_to_end(piece, *method, optimum, is_complete ? 1 << 20 : 2000);
      EXPECT_TRUE(piece.is_closed() || !is_complete);
      if (!piece.is_closed()) return;
      ++closed;
      EXPECT_EQ(piece.best.weight(), optimum);
      EXPECT_EQ(piece.bound, optimum);
    });
    EXPECT_GT(closed, trials / 8);
  }
}

TEST(ExactMethods, WhatABoundRulesOutLeavesTheOptimum) {
  int ruled_out = 0;
  on_pieces(trial_count(600), 40, [&](Piece& piece, Weight optimum) {
    piece.floor = optimum - 1;
    run_to_end(piece, *clique_relaxation(piece), optimum, 100);
    ruled_out += static_cast<int>(std::count(piece.ruled_out.begin(), piece.ruled_out.end(), 1));
    run_to_end(piece, *branch_and_bound(piece), optimum);
    EXPECT_EQ(piece.best.weight(), optimum);
  });
  EXPECT_GT(ruled_out, 0);
}

TEST(Parts, ProveBlocksThatTheLpCannot) {
  for (int seed = 0; seed < trial_count(20); ++seed) {
    Random random(seed);
    const auto [graph, optimum] = small_components(random, 6, seed % 2 == 0 ? 1 : 100);
    const WholeGraph whole(rows_of(graph, even_distribution(graph.size(), 1), 0));
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    Piece piece(whole.graph(), Mask(graph.size(), 0), kMaxWeightSum, seed, monitor);
    run_to_end(piece, *clique_relaxation(piece), optimum, 300);
    EXPECT_GT(piece.bound, optimum);
    run_to_end(piece, *parts(piece), optimum);
    EXPECT_EQ(piece.bound, optimum);
  }
}

TEST(Frontier, MatchesEliminationOnGrids) {
  for (int seed = 0; seed < trial_count(20); ++seed) {
    Random random(seed);
    TestGraph graph = shuffled(random, grid_graph(random, 12, 30, seed % 2 == 0 ? 1 : 100));
    for (Weight& weight : graph.weights) weight = std::max<Weight>(weight, 1);
    const WholeGraph whole(rows_of(graph, even_distribution(graph.size(), 1), 0));
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    std::vector<Weight> optima;
    for (MakeExactMethod* make : {elimination, frontier}) {
      Piece piece(whole.graph(), Mask(graph.size(), 0), kMaxWeightSum, seed, monitor);
      piece.tables->bytes = 1 << 27;
      run_to_end(piece, *make(piece), 0);
      EXPECT_TRUE(piece.is_closed());
      EXPECT_EQ(piece.tables->bytes_in_use, 0);
      optima.push_back(piece.best.weight());
    }
    EXPECT_EQ(optima[0], optima[1]);
  }
}

TEST(Piece, OnlyABoundOnBetterSetsMayLieBelowTheBest) {
  const TestGraph graph({3, 4, 5}, {{0, 1}, {1, 2}});
  const WholeGraph whole(rows_of(graph, even_distribution(3, 1), 0));
  const Watcher nobody;
  Monitor monitor(std::nullopt, nobody);
  Piece piece(whole.graph(), Mask{1, 0, 1}, 12, 0, monitor);
  EXPECT_THROW(piece.bound_all_sets_by(7), std::logic_error);
  // What another form has reached says nothing about this one's sets.
  piece.floor = 10;
  piece.bound_all_sets_by(8);
  EXPECT_EQ(piece.bound, 10);
  piece.floor = 0;
  piece.lower_bound_to(7);
  EXPECT_EQ(piece.bound, 8);
}

// By listing every clique among the candidates, which are in increasing order, as the rows are.
Weight heaviest_clique(const TestGraph& graph, const std::vector<int>& candidates) {
  Weight best = 0;
  for (auto v = candidates.begin(); v != candidates.end(); ++v) {
    std::vector<int> common;
    const std::vector<int>& row = graph.neighbours[*v];
    std::set_intersection(v + 1, candidates.end(), row.begin(), row.end(),
                          std::back_inserter(common));
    best = std::max(best, graph.weights[*v] + heaviest_clique(graph, common));
  }
  return best;
}

// The sets of a nearly complete graph are the cliques of a sparse one, and few enough to list.
TEST(DenseSearch, MatchesEnumerationAtEveryWidth) {
  int seed = 0;
  for (const int size : {64, 128, 256, 512, 1024, 1025, 3073}) {
    for (const Weight heaviest : {1, 100}) {
      Random random(++seed);
      TestGraph apart = sparse_graph(random, size, 20 * size, heaviest);
      // A hub hands a wide subproblem down.
      for (int v = 1; v < size; v += 2) apart.connect(0, v);
      DenseGraph graph;
      graph.reset(size);
      std::vector<int> all(size);
      for (int v = 0; v < size; ++v) {
        all[v] = v;
        graph.weights[v] = apart.weights[v] = std::max<Weight>(apart.weights[v], 1);
        std::vector<int>& row = apart.neighbours[v];
        std::sort(row.begin(), row.end());
        for (int u = 0; u < size; ++u) {
          if (u != v && !std::binary_search(row.begin(), row.end(), u)) graph.add_arc(v, u);
        }
      }
      const Watcher nobody;
      Monitor monitor(std::nullopt, nobody);
      std::int64_t budget = INT64_MAX;
      const DenseOutcome outcome = search_dense(graph, 0, budget, monitor);
      Weight weight = 0;
      for (const LocalId v : outcome.members) {
        weight += graph.weights[v];
        for (const LocalId u : outcome.members) EXPECT_FALSE(graph.has_arc(v, u));
      }
      EXPECT_EQ(weight, heaviest_clique(apart, all)) << size << " vertices";
      EXPECT_EQ(outcome.bound, weight) << size << " vertices";
    }
  }
}

// Too large for brute force, and large enough for reasoning.
TEST(ExactMethods, AgreeWithEachOtherOnLargerGraphs) {
  for (int seed = 0; seed < trial_count(24); ++seed) {
    Random random(seed);
    const int size = 90;
    const TestGraph graph = sparse_graph(random, size, 4 * size, seed % 3 == 0 ? 100 : 2);
    const WholeGraph whole(rows_of(graph, even_distribution(size, 1), 0));
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    std::vector<Weight> optima;
    for (MakeExactMethod* make : {branch_and_bound, ceilings, branch_and_reduce}) {
      Piece piece(whole.graph(), Mask(size, 0), 100 * size, seed, monitor);
      if (const std::unique_ptr<ExactMethod> method = make(piece)) {
        run_to_end(piece, *method, optima.empty() ? 0 : optima[0]);
        optima.push_back(piece.bound);
        EXPECT_EQ(piece.best.weight(), optima[0]) << "seed " << seed;
      }
    }
  }
}

TEST(Elimination, KeepsWithinItsMemory) {
  Random random(1);
  const TestGraph graph = grid_graph(random, 14, 40, 100);
  const WholeGraph whole(rows_of(graph, even_distribution(graph.size(), 1), 0));
  const Watcher nobody;
  Monitor monitor(std::nullopt, nobody);
  for (const std::int64_t bytes : {1 << 12, 1 << 26}) {
    Piece piece(whole.graph(), Mask(graph.size(), 0), kMaxWeightSum, 0, monitor);
    piece.tables->bytes = static_cast<double>(bytes);
    run_to_end(piece, *elimination(piece), 0);
    EXPECT_EQ(piece.is_closed(), bytes > 1 << 12);
    EXPECT_EQ(piece.tables->bytes_in_use, 0);
  }
}

bool satisfies(const std::vector<Clause>& clauses, const Mask& values) {
  return std::all_of(clauses.begin(), clauses.end(), [&](const Clause& clause) {
    return std::any_of(clause.begin(), clause.end(), [&](Literal l) { return holds(values, l); });
  });
}

std::vector<Clause> random_clauses(Random& random, std::size_t variables, std::size_t count,
                                   std::size_t shortest) {
  std::vector<Clause> clauses(count);
  for (Clause& clause : clauses) {
    for (const std::size_t size = random.below(8) == 0 ? shortest : 3; clause.size() < size;) {
      const Literal literal = random.below(2 * variables);
      if (std::none_of(clause.begin(), clause.end(),
                       [&](Literal l) { return l / 2 == literal / 2; }))
        clause.push_back(literal);
    }
  }
  return clauses;
}

// Checks any values that it finds.
bool is_satisfiable(const std::vector<Clause>& clauses, std::size_t variables, Random& random,
                    bool by_walking) {
  Formula formula(variables);
  for (const Clause& clause : clauses) formula.add(clause);
  formula.simplify();
  std::int64_t work = by_walking ? 1 << 26 : INT64_MAX;
  ClauseLearning learning(formula, random);
  std::optional<ClauseWalk> walk;
  if (by_walking ? !walk.emplace(formula, random).advance(work)
                 : learning.advance(work) != ClauseLearning::Answer::kSatisfied) {
    return false;
  }
  EXPECT_TRUE(satisfies(clauses, formula.extend(by_walking ? walk->values() : learning.values())));
  return true;
}

TEST(Clauses, LearningMatchesEnumeration) {
  std::array<int, 2> answers{};
  for (int seed = 0; seed < trial_count(2000); ++seed) {
    Random random(seed);
    const std::size_t variables = 4 + random.below(8);
    const auto clauses =
        random_clauses(random, variables, variables * (2 + random.below(4)), 1 + random.below(3));
    bool truth = false;
    for (std::uint32_t bits = 0; bits < 1U << variables && !truth; ++bits) {
      Mask values(variables);
      for (std::size_t i = 0; i < variables; ++i) values[i] = (bits >> i) & 1;
      truth = satisfies(clauses, values);
    }
    EXPECT_EQ(is_satisfiable(clauses, variables, random, false), truth) << "seed " << seed;
    ++answers[truth ? 1 : 0];
  }
  EXPECT_GT(std::min(answers[0], answers[1]), 0);
}

// Long enough for restarts and forgetting.
TEST(Clauses, LearningAndWalkingAgreeNearTheThreshold) {
  for (int seed = 0; seed < trial_count(16); ++seed) {
    Random random(seed);
    const auto clauses = random_clauses(random, 170, 715, 3);
    EXPECT_EQ(is_satisfiable(clauses, 170, random, false),
              is_satisfiable(clauses, 170, random, true))
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace disredu::testing
