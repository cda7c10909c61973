#include <gtest/gtest.h>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "partition/multilevel.hpp"
#include "solve/solve.hpp"
#include "solve/verify.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

template <class Body>
void on_ranks(int ranks, const TestGraph& graph, Body body) {
  simulate(ranks, 0, [&](Communicator& comm) {
    body(comm, rows_of(graph, even_distribution(graph.size(), ranks), comm.rank()));
  });
}

Statistics reduce_on(int ranks, const TestGraph& graph, const Options& options) {
  Statistics statistics;
  on_ranks(ranks, graph, [&](Communicator& comm, const Csr& rows) {
    statistics = reduce(comm, rows, options).statistics;
  });
  return statistics;
}

Hooks packing_partitioner() {
  Hooks hooks;
  hooks.partitioner = [](const CoarseGraph& graph, int blocks, double /*imbalance*/) {
    return pack_components(graph, blocks, 0);
  };
  return hooks;
}

TEST(Redistribution, AnyAssignmentKeepsReductionExactAndTheCallersOrder) {
  for (int seed = 0; seed < trial_count(3000) && !HasFailure(); ++seed) {
    Trial trial(seed, 24);
    trial.options.partition = seed % 3 == 0;
    const Weight optimum = brute_force(trial.graph).weight;
    const auto program = [&](Communicator& comm) {
      const Csr rows = rows_of(trial.graph, trial.distribution, comm.rank());
      Hints hints;
      if (!trial.options.partition) {
        Blocks& blocks = hints.blocks.emplace(rows.vertices());
        for (int& block : blocks) block = static_cast<int>(trial.random.below(comm.size()));
      }
      const Reduction reduction = reduce(comm, rows, trial.options, packing_partitioner(), hints);
      const Optimum best = brute_force(gather(comm, reduction.kernel));
      const Solution solution =
          lift(comm, rows, reduction, slice(best.chosen, reduction.kernel, comm.rank()));
      const Verdict verdict = verify(comm, rows, solution.chosen);
      EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
      EXPECT_EQ(verdict.weight, optimum) << "seed " << seed;
      EXPECT_EQ(best.weight + reduction.statistics.kernel.offset, optimum) << "seed " << seed;
    };
    simulate(trial.ranks, seed, program, /*chunk_bytes=*/seed % 2 == 0 ? 24 : 1 << 20);
  }
}

TEST(Redistribution, RefusesABlockThatIsNoRank) {
  const auto program = [](Communicator& comm, const Csr& rows) {
    redistribute(comm, LocalGraph(comm, rows), Blocks(rows.vertices(), 2 * comm.rank()));
  };
  EXPECT_THROW(on_ranks(2, TestGraph({1, 1}, {{0, 1}}), program), InputError);
}

TEST(Redistribution, AGraphOnOneRankIsSpreadByEdges) {
  Random random(0);
  const TestGraph graph = grid_graph(random, 50, 50, 9);
  simulate(4, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, {{0, 0, 2500, 2500, 2500}}, comm.rank());
    const Redistributed even =
        redistribute(comm, LocalGraph(comm, rows), even_ranges(comm, rows, 4));
    EXPECT_NEAR(4 * load_of(even.rows), comm.sum(load_of(rows)), 32);
    EXPECT_GT(solve(comm, rows, {}).statistics.cut_edges, 0);
  });
}

TEST(Multilevel, FindsABalancedSmallCutInAShuffledGrid) {
  Random random(0);
  const TestGraph graph = shuffled(random, grid_graph(random, 120, 120, 9));
  on_ranks(8, graph, [](Communicator& comm, const Csr& rows) {
    const LocalGraph local(comm, rows);
    const std::int64_t total = comm.sum(load_of(rows));
    const std::int64_t capacity = total * 11 / 80;
    const auto split = [&](const CoarseGraph& coarse) {
      EXPECT_LE(coarse.neighbours.size(), total / 8);
      return pack_components(coarse, 8, capacity);
    };
    const Blocks blocks =
        partition_multilevel(comm, local, {8, capacity, total / 8, 0}, split).value_or(Blocks());
    const Redistributed moved = redistribute(comm, local, blocks);
    EXPECT_LE(load_of(moved.rows), capacity);
    EXPECT_LT(comm.sum(LocalGraph(comm, moved.rows).cut_arcs()), comm.sum(local.cut_arcs()) / 12);
  });
}

TEST(Multilevel, ComponentsThatFitStayWhole) {
  // Paths of three and two vertices, and a heavy single one.
  const CoarseGraph graph = {
      {0, 1, 3, 4, 5, 6, 6}, {1, 0, 2, 1, 4, 3}, {1, 1, 1, 1, 1, 1}, {2, 2, 2, 1, 1, 4}};
  EXPECT_EQ(pack_components(graph, 2, 6), (std::vector<int>{0, 0, 0, 1, 1, 1}));
}

TEST(Regrouping, RestoresTheOneRankKernelWithinItsLimit) {
  Random random(0);
  TestGraph grid = grid_graph(random, 150, 100, 200);
  for (Weight& weight : grid.weights) weight = random.below(4) == 0 ? 0 : weight;
  const TestGraph graph = shuffled(random, grid);
  Options options;
  const std::int64_t alone = reduce_on(1, graph, options).kernel.vertices;
  options.regroup_limit = 20000;
  const Statistics regrouped = reduce_on(16, graph, options);
  EXPECT_LT(regrouped.kernel.vertices, alone + (graph.size() / 50));
  EXPECT_GT(regrouped.largest_regrouped_share, 0);
  EXPECT_LE(regrouped.largest_regrouped_share, 20000);
  options.regroup = false;
  EXPECT_GT(reduce_on(16, graph, options).kernel.vertices, alone + (graph.size() / 5));
}

TEST(Regrouping, IsSkippedOnARandomGraph) {
  Random random(0);
  const TestGraph graph = sparse_graph(random, 60000, 240000, 200);
  Options options;
  options.regroup_limit = 200000;
  EXPECT_EQ(reduce_on(4, graph, options).counters[Event::kRegrouping], 0);
}

TEST(Regrouping, EndsTheRoundsOfAPathThatAlternatesBetweenRanks) {
  constexpr int kLength = 20000;
  TestGraph path(std::vector<Weight>(kLength, 1), {});
  const auto id = [](int step) { return (step % 4 * (kLength / 4)) + (step / 4); };
  for (int step = 1; step < kLength; ++step) path.connect(id(step - 1), id(step));
  Options options;
  options.asynchronous = false;
  const Statistics statistics = reduce_on(4, path, options);
  EXPECT_EQ(statistics.kernel.offset, kLength / 2);
  EXPECT_LT(statistics.rounds, 200);
}

}  // namespace
}  // namespace disredu::testing
