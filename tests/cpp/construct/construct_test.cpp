#include <gtest/gtest.h>

#include <numeric>

#include "comm/simulator.hpp"
#include "construct/beliefs.hpp"
#include "construct/greedy.hpp"
#include "construct/likely.hpp"
#include "construct/peeler.hpp"
#include "construct/repair.hpp"
#include "construct/shortlist.hpp"
#include "construct/sides.hpp"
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
    const Verdict verdict = verify(comm, graph.rows(), peel_kernel(comm, graph, options, monitor));
    EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
  });
}

TEST(Repair, KeepsTheSetIndependentAndNoLighter) {
  int improved = 0;
  on_positive_graphs(trial_count(2000), [&](Communicator& comm, const Trial& trial,
                                            const LocalGraph& graph, Monitor& monitor) {
    const Options& options = trial.options;
    Mask chosen;
    extend_greedily(comm, graph, options, chosen);
    const Weight before = verify(comm, graph.rows(), chosen).weight;
    repair(comm, graph, options, monitor, chosen);
    const Verdict verdict = verify(comm, graph.rows(), chosen);
    EXPECT_FALSE(verdict.conflict);
    EXPECT_GE(verdict.weight, before);
    improved += verdict.weight > before ? 1 : 0;
  });
  EXPECT_GT(improved, 0);
}

TEST(Shortlist, IsPeeledToAnIndependentSetOfItsOwnVertices) {
  on_positive_graphs(trial_count(2000), [](Communicator& comm, const Trial& trial,
                                           const LocalGraph& graph, Monitor& monitor) {
    const Options& options = trial.options;
    const Buffer<LocalId> likely = Likelihoods(comm, graph).shortlist();
    Shortlist shortlist(comm, graph, options, monitor);
    shortlist.narrow([&](const LocalGraph& /*all*/) { return Buffer<LocalId>(likely); });
    shortlist.narrow_by_beliefs();
    Mask chosen = shortlist.peel(Batches::kPatient);
    const Verdict verdict = verify(comm, graph.rows(), chosen);
    EXPECT_FALSE(verdict.conflict);
    EXPECT_EQ(verdict.weight > 0, trial.graph.size() > 0);
    for (const LocalId v : likely) chosen[v] = 0;
    EXPECT_EQ(chosen, Mask(graph.locals(), 0));
  });
}

// In a union of random matchings, nearly all vertices look alike.
TEST(Shortlist, IsShortEvenForARegularGraphWithEqualWeights) {
  constexpr int kSize = 4000;
  Random random(2);
  for (const int degree : {6, 16}) {
    TestGraph pairs(std::vector<Weight>(kSize, 1), {});
    TestGraph graph = pairs;
    for (int v = 0; v < kSize; v += 2) pairs.connect(v, v + 1);
    for (int i = 0; i < degree; ++i) {
      const TestGraph matching = shuffled(random, pairs);
      for (int v = 0; v < kSize; ++v) graph.connect(v, matching.neighbours[v][0]);
    }
    simulate(3, 0, [&](Communicator& comm) {
      const Csr rows = rows_of(graph, even_distribution(kSize, 3), comm.rank());
      const Buffer<LocalId> likely = Likelihoods(comm, LocalGraph(comm, rows)).shortlist();
      const std::int64_t count = comm.sum(static_cast<std::int64_t>(likely.size()));
      EXPECT_GT(count, kSize / (degree + 1));
      EXPECT_LT(count, 3 * kSize / 5) << "degree " << degree;
    });
  }
}

TEST(Sides, AreFoundInABipartiteGraphAndNotInARandomOne) {
  constexpr int kSize = 20000;
  Random random(3);
  const TestGraph unstructured = sparse_graph(random, kSize, 6 * kSize, 9);
  TestGraph halves(std::vector<Weight>(kSize, 1), {});
  for (int v = 0; v < kSize; ++v) {
    for (const int u : unstructured.neighbours[v]) {
      if ((u + v) % 2 == 1) halves.connect(u, v);
    }
  }
  for (const int heavier : {0, 1}) {
    for (int v = 0; v < kSize; ++v) halves.weights[v] = v % 2 == heavier ? 3 : 2;
    const Distribution spread = random_distribution(random, kSize, 4);
    simulate(4, heavier, [&](Communicator& comm) {
      const Csr rows = rows_of(halves, spread, comm.rank());
      const LocalGraph graph(comm, rows);
      const Sides sides = find_sides(comm, graph);
      std::int64_t known = 0;
      for (LocalId v = 0; v < graph.locals(); ++v) {
        EXPECT_NE(sides[v], rows.weights[v] == 3 ? -1 : 1);
        known += sides[v] != 0 ? 1 : 0;
      }
      EXPECT_GT(comm.sum(known), kSize - (kSize / 100));

      const Csr random_rows = rows_of(unstructured, spread, comm.rank());
      EXPECT_EQ(find_sides(comm, LocalGraph(comm, random_rows)), Sides(random_rows.vertices(), 0));
    });
  }
}

TEST(BestSet, BecomesTheBestSetInTheUnion) {
  on_pieces(trial_count(1000), 30, [](Piece& piece, Weight /*optimum*/) {
    TestGraph both;
    both.weights.assign(piece.size(), 0);
    both.neighbours.resize(piece.size());
    for (int round = 0; round < 2; ++round) {
      std::vector<LocalId> set;
      Mask is_blocked(piece.size(), 0);
      for (LocalId v = 0; v < piece.size(); ++v) {
        if (is_blocked[v] || piece.random.below(2) == 0) continue;
        set.push_back(v);
        both.weights[v] = piece.weights()[v];
        for (const LocalId u : piece.graph.neighbours(v)) {
          is_blocked[u] = 1;
          both.connect(static_cast<int>(v), static_cast<int>(u));
        }
      }
      piece.best.absorb(span_of(set));
    }
    EXPECT_EQ(piece.best.weight(), brute_force(both).weight);
  });
}

TEST(Beliefs, BeatPeelingOnARandomGraphOnAnyRanks) {
  Random random(1);
  const TestGraph graph = sparse_graph(random, 8000, 40000, 200);
  for (const int ranks : {1, 4}) {
    simulate(ranks, 0, [&](Communicator& comm) {
      const Csr rows = rows_of(graph, even_distribution(graph.size(), ranks), comm.rank());
      const LocalGraph local(comm, rows);
      const Watcher nobody;
      Monitor monitor(std::nullopt, nobody);
      const Verdict believed = verify(comm, rows, follow_beliefs(comm, local, {}, monitor));
      EXPECT_FALSE(believed.conflict || believed.free_vertex);
      EXPECT_GT(believed.weight, verify(comm, rows, peel_kernel(comm, local, {}, monitor)).weight);
    });
  }
}

}  // namespace
}  // namespace disredu::testing
