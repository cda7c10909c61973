#include <gtest/gtest.h>

#include "graph/verify.hpp"
#include "solve/solve.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TestGraph complement_of(const TestGraph& graph) {
  TestGraph others(graph.weights, {});
  for (int v = 0; v < graph.size(); ++v) {
    const std::vector<int>& list = graph.neighbours[v];
    for (int u = 0; u < v; ++u) {
      if (std::find(list.begin(), list.end(), u) == list.end()) others.connect(u, v);
    }
  }
  return others;
}

TEST(Clique, IsTheBestIndependentSetOfTheComplement) {
  const auto check = [](Communicator& comm, const Trial& trial, const LocalGraph& graph, Monitor&) {
    const TestGraph others = complement_of(trial.graph);
    Options options;
    options.method = Method::kAuto;
    const Solution solution = solve_clique(comm, graph.rows(), options);
    const Csr rivals = rows_of(others, trial.distribution, comm.rank());
    const Verdict verdict = verify(comm, rivals, solution.chosen);
    EXPECT_FALSE(verdict.conflict);
    EXPECT_EQ(verdict.weight, brute_force(others).weight);
    EXPECT_EQ(solution.upper_bound, verdict.weight);
  };
  on_positive_graphs(trial_count(2000), check);
}

TEST(Clique, EveryQuickMethodGivesAMaximalOneAndRunsNoSearch) {
  const auto check = [](Communicator& comm, const Trial& trial, const LocalGraph& graph, Monitor&) {
    const TestGraph others = complement_of(trial.graph);
    const Csr rivals = rows_of(others, trial.distribution, comm.rank());
    const Weight optimum = brute_force(others).weight;
    Options options;
    for (const Method method :
         {Method::kGreedy, Method::kReduceAndGreedy, Method::kReduceAndPeel}) {
      options.method = method;
      const Solution solution = solve_clique(comm, graph.rows(), options);
      const Verdict verdict = verify(comm, rivals, solution.chosen);
      EXPECT_FALSE(verdict.conflict);
      EXPECT_FALSE(verdict.free_vertex);
      EXPECT_EQ(verdict.weight, solution.weight);
      EXPECT_GE(solution.upper_bound.value_or(optimum), optimum);
      for (const Phase phase : {Phase::kExact, Phase::kSearch})
        EXPECT_EQ(solution.statistics.phase_seconds[static_cast<std::size_t>(phase)], 0);
    }
  };
  on_positive_graphs(trial_count(500), check);
}

}  // namespace
}  // namespace disredu::testing
