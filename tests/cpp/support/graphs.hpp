#pragma once

#include <utility>
#include <vector>

#include "base/random.hpp"
#include "comm/communicator.hpp"
#include "graph/csr.hpp"

namespace disredu::testing {

// A whole graph, in the plainest form.
struct TestGraph {
  std::vector<Weight> weights;
  std::vector<std::vector<int>> neighbours;

  TestGraph() = default;
  TestGraph(std::vector<Weight> vertex_weights, const std::vector<std::pair<int, int>>& edges);

  [[nodiscard]] int size() const { return static_cast<int>(weights.size()); }
  // Ignores loops and repeats.
  void connect(int u, int v);
};

// A small graph of a random family, with shuffled ids and many equal and zero weights.
TestGraph random_graph(Random& random, int max_vertices);
TestGraph grid_graph(Random& random, int width, int height, Weight max_weight);
TestGraph sparse_graph(Random& random, int vertices, int edges, Weight max_weight);
// One or two permutations of the vertices keep its edges and its positive weights.
TestGraph symmetric_graph(Random& random, int max_vertices);
TestGraph shuffled(Random& random, const TestGraph& graph);
// Renumbers in that many trips over the graph: vertex v comes in trip v % trips.
TestGraph in_trips(const TestGraph& graph, int trips);

// Ranges of random length, some of them empty.
Distribution random_distribution(Random& random, int vertices, int ranks);
Distribution even_distribution(int vertices, int ranks);

Csr rows_of(const TestGraph& graph, const Distribution& distribution, int rank);
// rows_of() gives some ranks 64-bit ids, which rules out what only graphs with 32-bit ids get.
Csr narrowed(Csr rows);
// Collective: the whole graph, on every rank.
TestGraph gather(Communicator& comm, const Csr& rows);

struct Optimum {
  Weight weight = 0;
  std::vector<bool> chosen;
};

// Plain branching over at most 64 vertices; shares nothing with the product.
Optimum brute_force(const TestGraph& graph);
// A shuffled graph of that many parts, which the rules hardly shrink, and its optimum by brute
// force.
std::pair<TestGraph, Weight> small_components(Random& random, int count, Weight max_weight);

}  // namespace disredu::testing
