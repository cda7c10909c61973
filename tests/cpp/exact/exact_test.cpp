#include <gtest/gtest.h>

#include "bound/method.hpp"
#include "exact/clause_learning.hpp"
#include "exact/clause_walk.hpp"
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

// Too large for brute force, and large enough for every width of set and for reasoning.
TEST(ExactMethods, AgreeWithEachOtherOnLargerGraphs) {
  for (int seed = 0; seed < trial_count(24); ++seed) {
    Random random(seed);
    const int size = seed % 4 == 0 ? 600 : 90;
    const TestGraph graph = sparse_graph(
        random, size, seed % 4 == 0 ? size * size * 3 / 2 : 4 * size, seed % 3 == 0 ? 100 : 2);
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
