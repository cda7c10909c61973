#include <gtest/gtest.h>

#include <cmath>

#include "base/errors.hpp"
#include "bound/ascent.hpp"
#include "bound/clique_cover.hpp"
#include "bound/edge_cover.hpp"
#include "comm/simulator.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(CliqueCover, HoldsOnAnyRanksEvenInAHurry) {
  int below_total = 0;
  on_positive_graphs(trial_count(3000), [&](Communicator& comm, const Trial& trial,
                                            const LocalGraph& graph, Monitor& monitor) {
    if (trial.options.seed % 4 == 0) monitor.stop();
    const Buffer<LocalId> all = all_vertices(graph);
    const Weight bound = CliqueCover(graph, monitor).bound(span_of(all));
    EXPECT_GE(comm.sum(bound), brute_force(trial.graph).weight);
    below_total += bound < weight_of(graph, span_of(all)) ? 1 : 0;
  });
  EXPECT_GT(below_total, 0);
}

TEST(EdgeCover, HoldsOnAnyRanksEvenInAHurry) {
  on_positive_graphs(trial_count(3000), [&](Communicator& comm, const Trial& trial,
                                            const LocalGraph& graph, Monitor& monitor) {
    if (trial.options.seed % 8 == 0) monitor.stop();
    EXPECT_GE(bound_by_edges(comm, graph, monitor), brute_force(trial.graph).weight);
  });
}

// The LP over edges gives half of the weight of a graph with a perfect matching and equal weights.
TEST(EdgeCover, NearlyReachesTheLpAtAnyScaleOfWeights) {
  constexpr int kSide = 30;
  for (const Weight each : {Weight{1}, Weight{1000}, kMaxWeightSum / kSide / kSide}) {
    Random random(1);
    TestGraph graph = shuffled(random, grid_graph(random, kSide, kSide, 1));
    std::fill(graph.weights.begin(), graph.weights.end(), each);
    simulate(3, 0, [&](Communicator& comm) {
      const Csr rows = rows_of(graph, even_distribution(graph.size(), 3), comm.rank());
      const Watcher nobody;
      Monitor monitor(std::nullopt, nobody);
      const Weight bound = bound_by_edges(comm, LocalGraph(comm, rows), monitor);
      const Weight half = each * (kSide * kSide / 2);
      EXPECT_GE(bound, half);
      EXPECT_LE(bound, half + (half / 50));
    });
  }
}

Weight lowest_bound(Ascent& ascent, int duals) {
  Weight lowest = kMaxWeightSum;
  while (duals > 0) {
    ascent.advance(5000);
    if (!ascent.dual()) continue;
    lowest = std::min(lowest, ascent.dual()->bound());
    --duals;
  }
  return lowest;
}

TEST(Ascent, HoldsOnAnyRanksAndIsMostlyTight) {
  int runs = 0;
  int tight = 0;
  on_positive_graphs(
      trial_count(200),
      [&](Communicator& comm, const Trial& trial, const LocalGraph& graph, Monitor& /*monitor*/) {
        Ascent ascent(comm, graph, trial.options.seed, /*uses_cycles=*/true);
        const Weight bound = lowest_bound(ascent, 16);
        const Weight optimum = brute_force(trial.graph).weight;
        EXPECT_GE(bound, optimum);
        ++runs;
        tight += bound <= optimum + (optimum / 20) ? 1 : 0;
      },
      /*most_ranks=*/4);
  EXPECT_GT(tight, runs * 3 / 4);
}

TEST(Ascent, OddCyclesTightenIt) {
  const TestGraph pentagon({100, 100, 100, 100, 100}, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}});
  WholeGraph whole(rows_of(pentagon, even_distribution(5, 1), 0));
  for (const bool uses_cycles : {false, true}) {
    Ascent ascent(whole.comm(), whole.graph(), 0, uses_cycles);
    EXPECT_EQ(lowest_bound(ascent, 70), uses_cycles ? 200 : 250);
  }
}

TEST(Ascent, ManyRanksReachTheBoundOfOne) {
  Random random(1);
  TestGraph graph = grid_graph(random, 20, 20, 100);
  for (int v = 0; v + 21 < graph.size(); ++v) graph.connect(v, v + 21);
  graph = shuffled(random, graph);
  std::vector<double> bounds;
  for (const int ranks : {1, 4}) {
    simulate(ranks, 0, [&](Communicator& comm) {
      const Csr rows = rows_of(graph, even_distribution(graph.size(), ranks), comm.rank());
      const LocalGraph local(comm, rows);
      Ascent ascent(comm, local, 0, /*uses_cycles=*/false);
      const Weight bound = lowest_bound(ascent, 36);
      if (comm.rank() == 0) bounds.push_back(static_cast<double>(bound));
    });
  }
  EXPECT_NEAR(bounds[1] / bounds[0], 1, 0.01);
}

TEST(Ascent, RefusesAGroupThatIsNoClique) {
  WholeGraph whole(rows_of(TestGraph({1, 1, 1}, {{0, 1}, {1, 2}}), even_distribution(3, 1), 0));
  Lists<LocalId> groups;
  groups.push(std::vector<LocalId>{0, 1, 2});
  EXPECT_THROW(Ascent(whole.comm(), whole.graph(), 0, false, groups), InputError);
}

TEST(Dual, AnyMultipliersGiveATrueBound) {
  on_pieces(trial_count(1000), 20, [](Piece& piece, Weight optimum) {
    Separator separator(piece.graph, piece.random);
    Inequalities rows;
    for (LocalId v = 0; v < piece.size(); ++v) separator.cover_edges(v, rows);
    const Weight heaviest = *std::max_element(piece.weights().begin(), piece.weights().end());
    const std::array<double, 6> odd = {-1,       1e300,  NAN,
                                       INFINITY, 1e-300, static_cast<double>(heaviest) / 3};
    Buffer<double> multipliers(rows.size());
    for (double& each : multipliers) each = odd[piece.random.below(odd.size())];
    SoloTransport transport;
    Communicator alone(transport);
    EXPECT_GE(Dual(alone, piece.graph, rows, multipliers, FixedPoint(heaviest)).bound(), optimum);
  });
}

}  // namespace
}  // namespace disredu::testing
