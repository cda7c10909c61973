#include "support/graphs.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <stdexcept>

namespace disredu::testing {
namespace {

int pick(Random& random, int bound) { return static_cast<int>(random.below(bound)); }

TestGraph edgeless(Random& random, int vertices, Weight min_weight, Weight max_weight) {
  std::vector<Weight> weights(vertices);
  for (Weight& weight : weights) weight = min_weight + random.below(max_weight - min_weight + 1);
  return {weights, {}};
}

void add_random_edges(Random& random, TestGraph& graph, int edges) {
  for (int e = 0; e < edges; ++e) {
    const int u = pick(random, graph.size());
    graph.connect(u, pick(random, graph.size()));
  }
}

struct Choice {
  Weight weight = 0;
  std::uint64_t set = 0;
};

Choice best_within(const TestGraph& graph, const std::vector<std::uint64_t>& rows,
                   std::uint64_t allowed) {
  if (allowed == 0) return {};
  const int v = __builtin_ctzll(allowed);
  const std::uint64_t rest = allowed & (allowed - 1);
  Choice with = best_within(graph, rows, rest & ~rows[v]);
  with.weight += graph.weights[v];
  with.set |= std::uint64_t{1} << v;
  if ((rest & rows[v]) == 0 && graph.weights[v] >= 0) return with;
  const Choice without = best_within(graph, rows, rest);
  return with.weight > without.weight ? with : without;
}

TestGraph renumbered(const TestGraph& graph, const std::vector<int>& id) {
  TestGraph result(graph.weights, {});
  for (int v = 0; v < graph.size(); ++v) {
    result.weights[id[v]] = graph.weights[v];
    for (const int u : graph.neighbours[v]) result.neighbours[id[v]].push_back(id[u]);
  }
  return result;
}

}  // namespace

TestGraph::TestGraph(std::vector<Weight> vertex_weights,
                     const std::vector<std::pair<int, int>>& edges)
    : weights(std::move(vertex_weights)), neighbours(weights.size()) {
  for (const auto& [u, v] : edges) connect(u, v);
}

void TestGraph::connect(int u, int v) {
  if (u == v || std::count(neighbours[u].begin(), neighbours[u].end(), v) > 0) return;
  neighbours[u].push_back(v);
  neighbours[v].push_back(u);
}

TestGraph random_graph(Random& random, int max_vertices) {
  constexpr std::array<std::pair<Weight, Weight>, 6> kWeightRanges = {
      {{1, 1}, {0, 2}, {1, 3}, {-1, 9}, {5, 9}, {1, 200}}};
  const auto [min_weight, max_weight] = kWeightRanges[random.below(kWeightRanges.size())];
  const int count = 1 + pick(random, max_vertices);
  TestGraph graph = edgeless(random, count, min_weight, max_weight);
  switch (random.below(4)) {
    case 0:  // a long, thin tree with a few chords
      for (int v = 1; v < count; ++v) graph.connect(v, std::max(0, v - 1 - (pick(random, 5) / 3)));
      add_random_edges(random, graph, pick(random, 4));
      break;
    case 1:  // a band, rich in triangles
      for (int v = 0; v < count; ++v) {
        for (int step = 1; step <= 3; ++step) {
          if (pick(random, 4) > 0) graph.connect(v, (v + step) % count);
        }
      }
      break;
    case 2:
      add_random_edges(random, graph, pick(random, 2 * count));
      break;
    default:
      add_random_edges(random, graph, count + pick(random, 3 * count));
  }
  return pick(random, 2) == 0 ? shuffled(random, graph) : graph;
}

TestGraph grid_graph(Random& random, int width, int height, Weight max_weight) {
  TestGraph graph = edgeless(random, width * height, 1, max_weight);
  for (int v = 0; v < graph.size(); ++v) {
    if (v % width > 0) graph.connect(v, v - 1);
    if (v >= width) graph.connect(v, v - width);
    if (v % width > 0 && v >= width) graph.connect(v, v - width - 1);
  }
  return graph;
}

TestGraph sparse_graph(Random& random, int vertices, int edges, Weight max_weight) {
  TestGraph graph = edgeless(random, vertices, 1, max_weight);
  add_random_edges(random, graph, edges);
  return graph;
}

TestGraph symmetric_graph(Random& random, int max_vertices) {
  // Each layer is a torus, and all are turned together.
  const auto below = [&](int bound) { return static_cast<int>(random.below(bound)); };
  const int width = 1 + below(3);
  const int turns = width * (2 + below((max_vertices / width) - 1));
  const int layers = max_vertices / turns;
  const auto turned = [&](int v, int by) {
    return (v / turns * turns) + (((v / width) + (by / width)) * width % turns) +
           ((v + by) % width);
  };
  TestGraph graph(std::vector<Weight>(std::size_t{1} * layers * turns), {});
  for (int layer = 0; layer < layers; ++layer)
    std::fill_n(graph.weights.begin() + (std::ptrdiff_t{1} * layer * turns), turns, 3 + below(2));
  for (int kinds = layers * (2 + below(4)); kinds > 0; --kinds) {
    const int u = below(graph.size());
    const int v = below(graph.size());
    for (int by = 0; by < turns; ++by) graph.connect(turned(u, by), turned(v, by));
  }
  return shuffled(random, graph);
}

TestGraph shuffled(Random& random, const TestGraph& graph) {
  std::vector<int> id(graph.size());
  std::iota(id.begin(), id.end(), 0);
  for (int v = 1; v < graph.size(); ++v) std::swap(id[v], id[pick(random, v + 1)]);
  return renumbered(graph, id);
}

TestGraph in_trips(const TestGraph& graph, int trips) {
  std::vector<int> id(graph.size());
  int next = 0;
  for (int trip = 0; trip < trips; ++trip) {
    for (int v = trip; v < graph.size(); v += trips) id[v] = next++;
  }
  return renumbered(graph, id);
}

Distribution random_distribution(Random& random, int vertices, int ranks) {
  std::vector<GlobalId> starts = {0, vertices};
  for (int rank = 1; rank < ranks; ++rank) starts.push_back(pick(random, vertices + 1));
  std::sort(starts.begin(), starts.end());
  return {starts};
}

Distribution even_distribution(int vertices, int ranks) {
  std::vector<GlobalId> starts(ranks + 1);
  for (int rank = 0; rank <= ranks; ++rank) starts[rank] = GlobalId{vertices} * rank / ranks;
  return {starts};
}

Csr rows_of(const TestGraph& graph, const Distribution& distribution, int rank) {
  Csr rows;
  rows.distribution = distribution;
  NarrowIds ids;
  for (GlobalId v = distribution.starts[rank]; v < distribution.starts[rank + 1]; ++v) {
    rows.weights.push_back(graph.weights[v]);
    ids.insert(ids.end(), graph.neighbours[v].begin(), graph.neighbours[v].end());
    rows.offsets.push_back(static_cast<EdgeId>(ids.size()));
  }
  // Some ranks use the form that only graphs past 2^32 vertices need.
  if (rank % 3 == 2) {
    rows.neighbours = WideIds(ids.begin(), ids.end());
  } else {
    rows.neighbours = std::move(ids);
  }
  return rows;
}

Csr narrowed(Csr rows) {
  rows.neighbours = std::visit([](const auto& ids) { return NarrowIds(ids.begin(), ids.end()); },
                               rows.neighbours);
  return rows;
}

TestGraph gather(Communicator& comm, const Csr& rows) {
  Buffer<std::int64_t> flat;
  for (LocalId v = 0; v < rows.vertices(); ++v) {
    flat.push_back(rows.weights[v]);
    flat.push_back(rows.offsets[v + 1] - rows.offsets[v]);
    std::visit(
        [&](const auto& ids) {
          flat.insert(flat.end(), ids.begin() + rows.offsets[v], ids.begin() + rows.offsets[v + 1]);
        },
        rows.neighbours);
  }
  TestGraph graph;
  for (const auto& parcel : comm.exchange(std::vector<Buffer<std::int64_t>>(comm.size(), flat))) {
    for (auto item = parcel.items.begin(); item != parcel.items.end(); item += 2 + item[1]) {
      graph.weights.push_back(item[0]);
      graph.neighbours.emplace_back(item + 2, item + 2 + item[1]);
    }
  }
  return graph;
}

Optimum brute_force(const TestGraph& graph) {
  if (graph.size() > 64) throw std::logic_error("too large for brute force");
  std::vector<std::uint64_t> rows(graph.size(), 0);
  std::uint64_t all = 0;
  for (int v = 0; v < graph.size(); ++v) {
    all |= std::uint64_t{1} << v;
    for (const int u : graph.neighbours[v]) rows[v] |= std::uint64_t{1} << u;
  }
  const Choice best = best_within(graph, rows, all);
  Optimum optimum{best.weight, std::vector<bool>(graph.size())};
  for (int v = 0; v < graph.size(); ++v) optimum.chosen[v] = (best.set >> v & 1) != 0;
  return optimum;
}

std::pair<TestGraph, Weight> small_components(Random& random, int count, Weight max_weight) {
  TestGraph graph;
  Weight optimum = 0;
  for (; count > 0; --count) {
    const int first = graph.size();
    const int size = 10 + static_cast<int>(random.below(45));
    const TestGraph part = sparse_graph(random, size, 5 * size, max_weight);
    optimum += brute_force(part).weight;
    for (int v = 0; v < size; ++v) {
      graph.weights.push_back(part.weights[v]);
      graph.neighbours.push_back(part.neighbours[v]);
      for (int& u : graph.neighbours.back()) u += first;
    }
  }
  return {shuffled(random, graph), optimum};
}

}  // namespace disredu::testing
