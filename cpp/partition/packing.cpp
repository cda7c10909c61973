#include <numeric>
#include <queue>
#include <set>
#include <utility>

#include "partition/multilevel.hpp"

namespace disredu {
namespace {

struct Component {
  std::int64_t load = 0;
  std::vector<std::int64_t> vertices;  // breadth first, so the last one lies on the rim
};

std::vector<Component> components_of(const CoarseGraph& graph, std::size_t first_root = 0) {
  std::vector<Component> components;
  std::vector<bool> seen(graph.vertex_weights.size(), false);
  for (std::size_t step = 0; step < seen.size(); ++step) {
    const std::size_t root = (first_root + step) % seen.size();
    if (seen[root]) continue;
    seen[root] = true;
    Component component{0, {static_cast<std::int64_t>(root)}};
    for (std::size_t i = 0; i < component.vertices.size(); ++i) {
      const std::int64_t v = component.vertices[i];
      component.load += graph.vertex_weights[v];
      for (std::int64_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
        if (!seen[graph.neighbours[e]]) component.vertices.push_back(graph.neighbours[e]);
        seen[graph.neighbours[e]] = true;
      }
    }
    components.push_back(std::move(component));
  }
  return components;
}

class RegionGrower {
 public:
  RegionGrower(const CoarseGraph& graph, std::vector<int>& blocks)
      : graph_(graph), blocks_(blocks), gains_(blocks.size(), 0) {
    for (std::size_t v = 0; v < gains_.size(); ++v) {
      gains_[v] = -std::accumulate(graph.edge_weights.begin() + graph.offsets[v],
                                   graph.edge_weights.begin() + graph.offsets[v + 1], Weight{0});
    }
  }

  // Gives the block unassigned vertices, each time the one that cuts least, until it has gained
  // `room` or none is left. Takes seeds from the back of `seeds`. Returns the load gained.
  std::int64_t grow(int block, std::int64_t room, std::vector<std::int64_t>& seeds) {
    std::priority_queue<std::pair<std::int64_t, std::int64_t>> frontier;
    std::int64_t gained = 0;
    while (gained < room && !(frontier.empty() && seeds.empty())) {
      if (frontier.empty()) {
        frontier.emplace(0, seeds.back());
        seeds.pop_back();
      }
      const std::int64_t v = frontier.top().second;
      frontier.pop();
      if (blocks_[v] >= 0) continue;
      blocks_[v] = block;
      gained += graph_.vertex_weights[v];
      for (std::int64_t e = graph_.offsets[v]; e < graph_.offsets[v + 1]; ++e) {
        const std::int64_t u = graph_.neighbours[e];
        gains_[u] += 2 * graph_.edge_weights[e];
        if (blocks_[u] < 0) frontier.emplace(gains_[u], u);
      }
    }
    return gained;
  }

 private:
  const CoarseGraph& graph_;
  std::vector<int>& blocks_;
  std::vector<std::int64_t> gains_;
};

}  // namespace

std::vector<int> grow_blocks(const CoarseGraph& graph, int blocks, std::size_t centre) {
  std::vector<std::int64_t> seeds;
  std::int64_t left = 0;
  for (const Component& component : components_of(graph, centre)) {
    seeds.insert(seeds.end(), component.vertices.begin(), component.vertices.end());
    left += component.load;
  }
  std::reverse(seeds.begin(), seeds.end());
  std::vector<int> assigned(seeds.size(), -1);
  RegionGrower grower(graph, assigned);
  for (int block = 0; block < blocks; ++block) {
    left -= grower.grow(block, 1 + (left / (blocks - block)), seeds);
  }
  return assigned;
}

std::vector<int> pack_components(const CoarseGraph& graph, int blocks, std::int64_t capacity) {
  std::vector<Component> components = components_of(graph);
  std::stable_sort(components.begin(), components.end(),
                   [](const Component& a, const Component& b) { return a.load > b.load; });
  const std::int64_t even_share =
      1 + (std::accumulate(graph.vertex_weights.begin(), graph.vertex_weights.end(), Weight{0}) /
           blocks);

  std::set<std::pair<std::int64_t, int>> by_load;
  for (int block = 0; block < blocks; ++block) by_load.emplace(0, block);
  std::vector<int> assigned(graph.vertex_weights.size(), -1);
  RegionGrower grower(graph, assigned);
  for (Component& component : components) {
    while (component.load > 0) {
      const auto [load, block] = *by_load.begin();
      const bool fits = load + component.load <= capacity;
      std::int64_t gained = component.load;
      if (fits) {
        for (const std::int64_t v : component.vertices) {
          if (assigned[v] < 0) assigned[v] = block;
        }
      } else {
        gained = grower.grow(block, std::max<Weight>(even_share - load, 1), component.vertices);
      }
      component.load -= gained;
      by_load.erase(by_load.begin());
      by_load.emplace(load + gained, block);
    }
  }
  // Vertices without load, for which no block had to be found.
  std::replace(assigned.begin(), assigned.end(), -1, 0);
  return assigned;
}

}  // namespace disredu
