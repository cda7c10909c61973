#include "solve/items.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "comm/simulator.hpp"
#include "graph/verify.hpp"
#include "items/listing.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

// Sets, points or boxes on a coarse lattice. The latter may have groups.
Items random_items(Random& random, int count) {
  const int dimension = static_cast<int>(random.below(4));
  const bool are_boxes = random.below(2) == 0;
  Items items;
  if (dimension > 0) {
    items.shape = are_boxes ? Shape::boxes(dimension)
                            : Shape::points(dimension, static_cast<double>(random.below(5)));
  }
  if (dimension > 1 && !are_boxes) items.shape.radii = static_cast<Shape::Radii>(random.below(3));
  if (items.shape.radii != Shape::Radii::kNone)
    items.shape = Shape::points(dimension, items.shape.radii, 9);
  const std::uint64_t most_elements = dimension == 0 ? 4 : random.below(2);
  Lists<GlobalId> elements;
  for (int v = 0; v < count; ++v) {
    Buffer<double>& all = items.coordinates;
    for (int axis = 0; axis < dimension; ++axis)
      all.push_back(static_cast<double>(random.below(9)));
    for (int axis = 0; are_boxes && axis < dimension; ++axis)
      all.push_back(all[all.size() - dimension] + static_cast<double>(random.below(6)));
    for (std::uint64_t left = random.below(most_elements + 1); left > 0; --left)
      elements.items.push_back(static_cast<GlobalId>(random.below(14)));
    elements.end_list();
  }
  items.set_elements(span_of(elements.offsets), span_of(elements.items));
  return items;
}

TestGraph graph_of(const Items& items, std::vector<Weight> weights) {
  TestGraph graph(std::move(weights), {});
  for (int v = 0; v < graph.size(); ++v) {
    for (int u = 0; u < v; ++u) {
      if (items.conflict(u, v)) graph.connect(u, v);
    }
  }
  return graph;
}

void check_run(Communicator& comm, const Trial& trial, const Items& items, const TestGraph& graph,
               Weight optimum) {
  const Csr rows = rows_of(graph, trial.distribution, comm.rank());
  Buffer<LocalId> own(rows.vertices());
  std::iota(own.begin(), own.end(), trial.distribution.starts[comm.rank()]);
  const Conflicts conflicts(comm, items.select(span_of(own)), 0);
  EXPECT_EQ(count_arcs(comm, conflicts), comm.sum(rows.arcs()));

  Options options = trial.options;
  options.method = Method::kAuto;
  options.search_budget = 1 << 16;
  const Solution solution = solve_items(comm, conflicts, rows.weights, options);
  const Verdict verdict = verify(comm, rows, solution.chosen);
  EXPECT_FALSE(verdict.conflict);
  EXPECT_FALSE(verdict.free_vertex);
  EXPECT_EQ(verdict.weight, solution.weight);
  EXPECT_GE(solution.upper_bound, optimum);

  const Certificate certificate = certify_items(comm, conflicts, rows.weights, options);
  for (std::size_t i = 0; i < certificate.cliques.size(); ++i) {
    for (const GlobalId u : certificate.cliques[i]) {
      for (const GlobalId v : certificate.cliques[i]) EXPECT_TRUE(u == v || items.conflict(u, v));
    }
  }
}

TEST(Items, GiveATrueAnswerAndBoundHoweverFewEdgesMayBeListed) {
  for (int seed = 0; seed < trial_count(1500); ++seed) {
    SCOPED_TRACE(seed);
    Trial trial(seed, 40);
    const Items items = random_items(trial.random, trial.graph.size());
    const TestGraph graph = graph_of(items, trial.graph.weights);
    const Weight optimum = brute_force(graph).weight;
    listing_scale = 1e-7 * static_cast<double>(1 << trial.random.below(8));
    simulate(trial.ranks, seed,
             [&](Communicator& comm) { check_run(comm, trial, items, graph, optimum); });
  }
  listing_scale = 1;
}

}  // namespace
}  // namespace disredu::testing
