#include <gtest/gtest.h>

#include <numeric>

#include "comm/simulator.hpp"
#include "construct/greedy.hpp"
#include "construct/peeler.hpp"
#include "graph/verify.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(Greedy, IsTheSequentialOneOnAnyRankCount) {
  for (int seed = 0; seed < trial_count(2000); ++seed) {
    Trial trial(seed, 60);
    const TestGraph& graph = trial.graph;
    std::vector<int> order(graph.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return graph.weights[a] > graph.weights[b]; });
    Mask expected(graph.size(), 0);
    for (const int v : order) {
      const auto& row = graph.neighbours[v];
      const bool is_free = std::none_of(row.begin(), row.end(), [&](int u) { return expected[u]; });
      expected[v] = is_free && graph.weights[v] >= 0 ? 1 : 0;
    }
    simulate(trial.ranks, seed, [&](Communicator& comm) {
      const Csr rows = rows_of(graph, trial.distribution, comm.rank());
      Mask chosen;
      extend_greedily(comm, LocalGraph(comm, rows), trial.options, chosen);
      EXPECT_EQ(chosen, slice({expected.begin(), expected.end()}, rows, comm.rank()));
    });
  }
}

TEST(Peeling, GivesAMaximalSet) {
  on_positive_graphs(trial_count(2000), [](Communicator& comm, const Trial& trial,
                                           const LocalGraph& graph, Monitor& monitor) {
    const Options& options = trial.options;
    const Verdict verdict =
        verify(comm, graph.rows(), peel_kernel(comm, graph, options, options, options, monitor));
    EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
  });
}

}  // namespace
}  // namespace disredu::testing
