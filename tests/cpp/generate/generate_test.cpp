#include "generate/generate.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <map>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "generate/sampling.hpp"
#include "support/graphs.hpp"

namespace disredu::testing {
namespace {

using Generator = std::function<Csr(Communicator&)>;

TestGraph generated(const Generator& generator, int ranks) {
  TestGraph graph;
  simulate(ranks, ranks, [&](Communicator& comm) {
    Csr rows = generator(comm);
    draw_weights(comm, rows, 1, 200, 5);
    graph = gather(comm, rows);
  });
  return graph;
}

// Returns the number of edges.
double expect_simple_on_any_rank_count(const Generator& generator, int vertices) {
  const TestGraph graph = generated(generator, 1);
  EXPECT_EQ(graph.size(), vertices);
  double arcs = 0;
  for (int v = 0; v < graph.size(); ++v) {
    const std::vector<int>& row = graph.neighbours[v];
    EXPECT_EQ(std::adjacent_find(row.begin(), row.end(), std::greater_equal()), row.end());
    for (const int u : row) {
      const std::vector<int>& back = graph.neighbours.at(u);
      EXPECT_TRUE(u != v && std::binary_search(back.begin(), back.end(), v));
    }
    arcs += static_cast<double>(row.size());
  }
  for (const int ranks : {2, 7}) {
    const TestGraph twin = generated(generator, ranks);
    EXPECT_EQ(twin.neighbours, graph.neighbours);
    EXPECT_EQ(twin.weights, graph.weights);
  }
  return arcs / 2;
}

double share_of_cut_arcs(const Generator& generator, int ranks) {
  const TestGraph graph = generated(generator, 1);
  const Distribution owners = even_distribution(graph.size(), ranks);
  double cut = 0;
  double all = 0;
  for (int v = 0; v < graph.size(); ++v) {
    for (const int u : graph.neighbours[v]) cut += owners.owner(u) != owners.owner(v) ? 1 : 0;
    all += static_cast<double>(graph.neighbours[v].size());
  }
  return cut / all;
}

TEST(Gnm, HasExactlyTheEdgesAskedFor) {
  const std::vector<std::pair<int, int>> sizes = {{0, 0},     {1, 0},     {2, 1},        {6, 15},
                                                  {90, 4005}, {90, 3000}, {5000, 20000}, {3000, 2}};
  for (const auto& size : sizes) {
    const auto gnm = [&](Communicator& comm) {
      return generate_gnm(comm, size.first, size.second, 1);
    };
    EXPECT_EQ(expect_simple_on_any_rank_count(gnm, size.first), size.second);
  }
}

TEST(Gnm, EveryPairIsEquallyLikely) {
  constexpr int kVertices = 70;
  constexpr int kPairs = kVertices * (kVertices - 1) / 2;
  constexpr int kGraphs = 100;
  std::map<std::pair<int, int>, double> counts;
  for (int seed = 0; seed < kGraphs; ++seed) {
    const auto gnm = [&](Communicator& comm) { return generate_gnm(comm, kVertices, 1207, seed); };
    const TestGraph graph = generated(gnm, 1);
    for (int v = 0; v < kVertices; ++v) {
      for (const int u : graph.neighbours[v]) counts[std::minmax(u, v)] += 0.5;
    }
  }
  ASSERT_EQ(counts.size(), kPairs);
  double chi_squared = 0;
  for (const auto& entry : counts) {
    chi_squared += std::pow(entry.second - (kGraphs / 2.0), 2) / (kGraphs / 4.0);
  }
  EXPECT_NEAR(chi_squared, kPairs, 4 * std::sqrt(2 * kPairs));
}

TEST(Rgg2d, HasAboutTheEdgesAskedFor) {
  for (const auto& size :
       {std::pair(9000, 36000.0), {9000, 4000.0}, {1100, 200000.0}, {300, 43000.0}}) {
    const double radius = rgg2d_radius(size.first, size.second);
    const auto rgg = [&](Communicator& comm) {
      return generate_rgg2d(comm, size.first, radius, 2);
    };
    EXPECT_NEAR(expect_simple_on_any_rank_count(rgg, size.first), size.second, 0.06 * size.second);
  }
}

TEST(Rhg, HasAboutTheEdgesAskedFor) {
  for (const auto& size : {std::pair(9000, 36000.0), {9000, 4000.0}, {400, 20000.0}}) {
    const auto rhg = [&](Communicator& comm) {
      return generate_rhg(comm, size.first, size.second, 2.8, 3);
    };
    EXPECT_NEAR(expect_simple_on_any_rank_count(rhg, size.first), size.second, 0.15 * size.second);
  }
}

TEST(Generate, IdsFollowTheGeometry) {
  const auto rgg = [](Communicator& comm) { return generate_rgg2d(comm, 20000, 0.011, 1); };
  const auto rhg = [](Communicator& comm) { return generate_rhg(comm, 20000, 80000, 2.8, 1); };
  EXPECT_LT(share_of_cut_arcs(rgg, 16), 0.07);
  EXPECT_LT(share_of_cut_arcs(rhg, 16), 0.12);
}

TEST(Generate, ImpossibleSizesAreRefused) {
  const std::vector<Generator> generators = {
      [](Communicator& comm) { return generate_gnm(comm, 4, 7, 0); },
      [](Communicator& comm) { return generate_gnm(comm, GlobalId{1} << 40, 1, 0); },
      [](Communicator& comm) { return generate_gnm(comm, 1 << 20, GlobalId{1} << 36, 0); },
      [](Communicator& comm) { return generate_rgg2d(comm, 4, 1.5, 0); },
      [](Communicator& comm) { return generate_rhg(comm, 100, 100, 2, 0); }};
  for (const Generator& generator : generators) EXPECT_THROW(generated(generator, 2), InputError);
}

TEST(Sampling, DrawsHaveTheRightMeanAndVariance) {
  const auto expect_moments = [](const std::function<std::int64_t(Random&)>& draw, double mean,
                                 double variance) {
    constexpr int kDraws = 4000;
    Random random(1);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < kDraws; ++i) {
      const double deviation = static_cast<double>(draw(random)) - mean;
      sum += deviation;
      squares += deviation * deviation;
    }
    EXPECT_NEAR(sum / kDraws, 0, 4 * std::sqrt(variance / kDraws));
    EXPECT_NEAR(squares / kDraws, variance, 0.1 * variance);
  };
  expect_moments([](Random& random) { return draw_binomial(random, 1); }, 0.5, 0.25);
  expect_moments([](Random& random) { return draw_binomial(random, 10000); }, 5000, 2500);
  expect_moments([](Random& random) { return draw_hypergeometric(random, 90, 20, 80); }, 18,
                 14.4 * 10 / 99);
  expect_moments([](Random& random) { return draw_hypergeometric(random, 400, 1e20, 3e20); }, 100,
                 75);
}

}  // namespace
}  // namespace disredu::testing
