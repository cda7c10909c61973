#include <gtest/gtest.h>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "graph/verify.hpp"
#include "partition/cells.hpp"
#include "partition/multilevel.hpp"
#include "partition/segments.hpp"
#include "solve/solve.hpp"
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
    reduce(comm, rows, {}, {}, {std::nullopt, Blocks(rows.vertices(), 2 * comm.rank())});
  };
  EXPECT_THROW(on_ranks(2, TestGraph({1, 1}, {{0, 1}}), program), InputError);
}

TEST(Redistribution, AGraphOnOneRankIsSpreadByEdges) {
  Random random(0);
  const TestGraph graph = grid_graph(random, 50, 50, 9);
  simulate(4, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, {{0, 0, 2500, 2500, 2500}}, comm.rank());
    const Step even = redistribute(comm, LocalGraph(comm, rows), even_ranges(comm, rows, 4));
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
    const Step moved = redistribute(comm, local, blocks);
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

TEST(Multilevel, AVertexWithoutLoadGetsABlock) {
  const CoarseGraph graph = {{0, 0, 0, 0}, {}, {}, {3, 0, 3}};
  EXPECT_EQ(pack_components(graph, 2, 3), (std::vector<int>{0, 0, 1}));
}

TEST(Multilevel, AnOverfullBlockShedsOnlyWhatItMustAndWhatFits) {
  // A star, whose leaf 3 is heavy.
  const CoarseGraph graph = {
      {0, 1, 2, 3, 4, 8}, {4, 4, 4, 4, 0, 1, 2, 3}, {1, 1, 1, 1, 1, 1, 1, 1}, {1, 1, 1, 5, 3}};
  std::vector<int> blocks = {0, 0, 0, 0, 1};
  EXPECT_TRUE(relieve(graph, 2, 6, blocks));
  EXPECT_EQ(blocks, (std::vector<int>{1, 1, 0, 0, 1}));
  EXPECT_FALSE(relieve(graph, 2, 5, blocks));
  EXPECT_EQ(blocks, (std::vector<int>{1, 1, 0, 0, 1}));
}

TEST(Segments, AnyOwnersKeepTheGraphAndLeadBack) {
  for (int seed = 0; seed < trial_count(2000) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(seed, 24);
    const TestGraph& graph = trial.graph;
    CellTable owners = {seed % 4, {}};
    for (int first = 0; first < graph.size(); first += 1 << owners.shift) {
      owners.numbers.push_back(static_cast<int>(trial.random.below(trial.ranks)));
    }
    const Optimum best = brute_force(graph);
    const auto program = [&](Communicator& comm) {
      const Csr rows = rows_of(graph, trial.distribution, comm.rank());
      const Step moved = move_segments(comm, rows, owners);
      Buffer<Weight> own_weights;
      for (int v = 0; v < graph.size(); ++v) {
        if (owners.numbers[v >> owners.shift] == comm.rank())
          own_weights.push_back(graph.weights[v]);
      }
      EXPECT_EQ(moved.rows.weights, own_weights);
      const Mask there =
          slice(brute_force(gather(comm, moved.rows)).chosen, moved.rows, comm.rank());
      const Verdict verdict = verify(comm, rows, moved.way_back->lift(comm, there));
      EXPECT_FALSE(verdict.conflict);
      EXPECT_EQ(verdict.weight, best.weight);
    };
    simulate(trial.ranks, seed, program, /*chunk_bytes=*/seed % 2 == 0 ? 24 : 1 << 20);
  }
}

TEST(Cells, KeepTheGraphAndLeadBackAndForth) {
  const Tuned any_load("cells.least_renumbered_load", 1);
  const Tuned any_count("cells.least_cells", 1);
  const Tuned any_ids("cells.close_ids", 0);
  const Tuned any_shape("cells.largest_frontier", 1e6);
  int renumbered = 0;
  for (int seed = 0; seed < trial_count(2000) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Tuned cell_size("cells.vertices_per_cell", 2 + (seed % 7));
    Trial trial(seed, 24);
    const Weight optimum = brute_force(trial.graph).weight;
    const int ranks = 1 + (seed % 3);
    const auto program = [&](Communicator& comm) {
      const Csr rows =
          narrowed(rows_of(trial.graph, even_distribution(trial.graph.size(), ranks), comm.rank()));
      const std::optional<GrownCells> cells = grow_cells(comm, rows, comm.sum(load_of(rows)));
      if (!cells) return;
      renumbered += comm.rank() == 1 ? 1 : 0;
      EXPECT_FALSE(move_cells(comm, rows, *cells, 0));
      const Step moved = move_cells(comm, rows, *cells, INT64_MAX).value();
      EXPECT_EQ(comm.sum(moved.rows.arcs()), comm.sum(rows.arcs()));
      const Mask there =
          slice(brute_force(gather(comm, moved.rows)).chosen, moved.rows, comm.rank());
      const Mask here = moved.way_back->lift(comm, there);
      const Verdict verdict = verify(comm, rows, here);
      EXPECT_FALSE(verdict.conflict);
      EXPECT_EQ(verdict.weight, optimum);
      EXPECT_EQ(moved.way_back->project(comm, here), there);
    };
    simulate(ranks, seed, program, /*chunk_bytes=*/seed % 2 == 0 ? 24 : 1 << 20);
  }
  EXPECT_GT(renumbered, trial_count(2000) / 8);
}

TEST(Cells, RestoreLocalityOnlyWhereItIsHidden) {
  const Tuned any_load("cells.least_renumbered_load", 1);
  const Tuned cell_size("cells.vertices_per_cell", 1024);
  Random random(4);
  const TestGraph grid = grid_graph(random, 256, 256, 9);
  const auto cut_after = [](const TestGraph& graph) {
    std::optional<std::int64_t> cut;
    on_ranks(2, graph, [&](Communicator& comm, const Csr& rows) {
      if (const auto cells = grow_cells(comm, rows, comm.sum(load_of(rows)))) {
        const Step moved = move_cells(comm, rows, *cells, INT64_MAX).value();
        cut = comm.sum(LocalGraph(comm, moved.rows).cut_arcs());
      }
    });
    return cut;
  };
  // Before, half of the arcs are cut, which is two for each vertex.
  EXPECT_LT(cut_after(shuffled(random, grid)).value(), grid.size() / 4);
  EXPECT_FALSE(cut_after(grid));
  EXPECT_FALSE(cut_after(sparse_graph(random, grid.size(), 5 * grid.size(), 9)));
}

// A strip of triangles, numbered in five trips along it, and a few hubs.
class Trips : public ::testing::Test {
 protected:
  static constexpr int kRanks = 3;

  void SetUp() override {
    for (int hub = 0; hub < 2; ++hub) {
      for (int v = 0; v < 6000; ++v) graph.connect(hub, (5 * v / 4) + 2);
    }
    graph = in_trips(graph, 5);
  }

  Random random{0};
  TestGraph graph = grid_graph(random, 3, 24000, 200);
  std::int64_t edges = 2 * std::int64_t{graph.size()};  // about
};

TEST_F(Trips, SegmentsRemoveTheBorderAndKeepTheOptimum) {
  Options options;
  options.method = Method::kAuto;
  options.rules = kStrongRules;
  Weight optimum = 0;
  on_ranks(1, graph, [&](Communicator& comm, const Csr& rows) {
    const Solution solution = solve(comm, rows, options);
    optimum = solution.weight;
    EXPECT_EQ(solution.upper_bound, optimum);
  });
  on_ranks(kRanks, graph, [&](Communicator& comm, const Csr& rows) {
    EXPECT_GT(comm.sum(LocalGraph(comm, rows).cut_arcs()), edges);
    const Reduction reduction = reduce(comm, rows, options);
    EXPECT_LT(reduction.statistics.cut_edges, edges / 10);
    EXPECT_EQ(reduction.statistics.kernel.offset, optimum);
    const Verdict lifted = verify(comm, rows, lift(comm, rows, reduction, {}).chosen);
    const Verdict solved = verify(comm, rows, solve(comm, rows, options).chosen);
    for (const Verdict& verdict : {lifted, solved}) {
      EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
      EXPECT_EQ(verdict.weight, optimum);
    }
  });
}

TEST_F(Trips, SegmentsAlsoHelpWhereEachRankHasLittle) {
  EXPECT_LT(reduce_on(40, graph, Options()).cut_edges, edges / 4);
}

TEST_F(Trips, CheckpointsAreInTheCallersOrder) {
  Options options;
  options.method = Method::kAuto;
  options.rules = 0;
  options.search_budget = 1 << 12;
  on_ranks(kRanks, graph, [&](Communicator& comm, const Csr& rows) {
    int saved = 0;
    Hooks hooks;
    hooks.checkpoint_interval_seconds = 0;
    hooks.checkpoint = [&](const Mask& chosen, Weight weight) {
      const Verdict verdict = verify(comm, rows, chosen);
      EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
      EXPECT_EQ(verdict.weight, weight);
      ++saved;
    };
    EXPECT_LT(solve(comm, rows, options, hooks).statistics.cut_edges, edges / 10);
    EXPECT_GT(saved, 0);
  });
}

TEST_F(Trips, SegmentsKeepToTheLimit) {
  Options options;
  options.regroup_limit = 100000;
  const Statistics statistics = reduce_on(kRanks, graph, options);
  EXPECT_GT(statistics.cut_edges, edges / 2);
  EXPECT_LE(statistics.largest_regrouped_share, 100000);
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
