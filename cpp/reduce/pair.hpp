#pragma once

#include "reduce/workspace.hpp"

namespace disredu {

// The two neighbours of a vertex of degree two.
class Pair {
 public:
  Pair(Workspace& space, LocalId v) : centre(v), weight(space.graph[v].weight), space_(space) {
    const WorkGraph& graph = space.graph;
    const Span<const LocalId> both = space.graph.neighbours(v);
    const bool ordered = graph[both[0]].weight <= graph[both[1]].weight;
    light = both[ordered ? 0 : 1];
    heavy = both[ordered ? 1 : 0];
    light_weight = graph[light].weight;
    heavy_weight = graph[heavy].weight;
  }

  // Neither holds where no rule could use the answer, or where it would cost too much.
  bool is_triangle() { return shape() == Shape::kTriangle; }
  bool is_fork() { return shape() == Shape::kFork; }

  LocalId centre;
  LocalId light;
  LocalId heavy;
  Weight weight;
  Weight light_weight;
  Weight heavy_weight;

 private:
  enum class Shape : std::uint8_t { kNotAsked, kUnknown, kTriangle, kFork };

  Shape shape() {
    if (shape_ != Shape::kNotAsked) return shape_;
    const WorkGraph& graph = space_.graph;
    const bool matters = weight < light_weight + heavy_weight &&
                         (weight >= heavy_weight || !graph.at_border(centre));
    if (!matters || !space_.afford(graph.adjacency_cost(light, heavy))) {
      return shape_ = Shape::kUnknown;
    }
    return shape_ = graph.adjacent(light, heavy) ? Shape::kTriangle : Shape::kFork;
  }

  Workspace& space_;
  Shape shape_ = Shape::kNotAsked;
};

}  // namespace disredu
