#include "search/symmetry.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "exact/method.hpp"
#include "solve/audit.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

WholeGraph whole_of(const TestGraph& graph) {
  return WholeGraph(rows_of(graph, even_distribution(graph.size(), 1), 0));
}

std::size_t orbit_size(const TestGraph& graph, LocalId v, LocalId first_open = 0) {
  std::vector<LocalId> open(graph.size() - first_open);
  std::iota(open.begin(), open.end(), first_open);
  return Symmetry(whole_of(graph).graph(), open).orbit_of(v).vertices().size();
}

TestGraph ring(int size) {
  TestGraph graph(std::vector<Weight>(size, 1), {});
  for (int v = 0; v < size; ++v) graph.connect(v, (v + 1) % size);
  return graph;
}

// The pairs of that many things, joined if they meet.
TestGraph pairs_of(int things) {
  std::vector<int> pairs;
  for (int a = 0; a < things; ++a) {
    for (int b = 0; b < a; ++b) pairs.push_back((1 << a) | (1 << b));
  }
  TestGraph graph(std::vector<Weight>(pairs.size(), 1), {});
  for (int v = 0; v < graph.size(); ++v) {
    for (int u = 0; u < v; ++u) {
      if ((pairs[u] & pairs[v]) != 0) graph.connect(u, v);
    }
  }
  return graph;
}

TEST(Symmetry, FindsTheOrbitsOfKnownGraphs) {
  TestGraph graph = ring(12);
  EXPECT_EQ(orbit_size(graph, 5), 12);
  // Without vertex 0 it is a path.
  EXPECT_EQ(orbit_size(graph, 5, 1), 2);
  EXPECT_EQ(orbit_size(graph, 6, 1), 1);
  graph.weights[0] = graph.weights[6] = 2;
  EXPECT_EQ(orbit_size(graph, 5), 4);
  EXPECT_EQ(orbit_size(pairs_of(9), 0), 36);
}

TEST(Symmetry, TakesNoLookalikeOnTrust) {
  // Frucht's graph: every degree is 3, and it has no automorphism.
  TestGraph graph = ring(12);
  const std::array<int, 12> chords = {-5, -2, -4, 2, 5, -2, 2, 5, -2, -5, 4, 2};
  for (int v = 0; v < 12; ++v) graph.connect(v, (v + 12 + chords[v]) % 12);
  for (LocalId v = 0; v < 12; ++v) {
    EXPECT_EQ(graph.neighbours[v].size(), 3);
    EXPECT_EQ(orbit_size(graph, v), 1);
  }
}

TEST(Symmetry, BranchingOnOrbitsMatchesBruteForce) {
  const Tuned no_trial("symmetries.trial_per_cell", 0);
  for (int seed = 0; seed < trial_count(600) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const TestGraph graph = symmetric_graph(random, 44);
    const Optimum optimum = brute_force(graph);
    const WholeGraph whole = whole_of(graph);
    const Buffer<LocalId> vertices = all_vertices(whole.graph());
    Audit audit(whole.graph().rows().weights, slice(optimum.chosen, whole.graph().rows(), 0));
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    Piece piece(whole.graph(), Mask(graph.size(), 0), kMaxWeightSum, seed, monitor);
    piece.observer = &audit;
    piece.scope = {0, span_of(vertices)};
    branch_and_bound(piece)->advance(INT64_MAX);
    EXPECT_EQ(piece.best.weight(), optimum.weight);
    EXPECT_EQ(piece.bound, optimum.weight);
  }
}

// Clique covers do not show that 25 things make no 13 pairs.
TEST(Symmetry, ProvesWhatCliquesCannot) {
  const WholeGraph whole = whole_of(pairs_of(25));
  const Watcher nobody;
  Monitor monitor(std::nullopt, nobody);
  Piece piece(whole.graph(), Mask(300, 0), kMaxWeightSum, 0, monitor);
  branch_and_bound(piece)->advance(1 << 26);
  EXPECT_EQ(piece.best.weight(), 12);
  EXPECT_EQ(piece.bound, 12);
}

}  // namespace
}  // namespace disredu::testing
