#include <array>

#include "reduce/rules.hpp"

namespace disredu {
namespace {

// The middle V-Shape copies the heavier neighbour's edges; past this many it does more harm.
constexpr std::uint32_t kMaxCopiedEdges = 16;

// Degree One: N(v) = {u}. If v is at least as heavy, include it. Otherwise fold it into u, or, if
// u is a ghost, move it to u's owner, which will.
bool degree_one(Workspace& space, LocalId v) {
  const LocalId u = space.graph.neighbours(v)[0];
  const Weight weight = space.graph[v].weight;
  if (weight >= space.graph[u].weight) {
    return space.apply(Rule::kDegreeOne, [&] { space.include(v); });
  }
  if (space.graph.is_ghost(u)) {
    if (!space.graph[v].has(flag::kWantsToMove)) space.wanted_moves.push_back(v);
    space.graph.edit(v).set(flag::kWantsToMove);
    return false;
  }
  return space.apply(Rule::kDegreeOne, [&] {
    space.totals.offset += weight;
    space.log->in_unless(v, u);
    space.remove(v);
    space.lower(u, weight);
  });
}

// V-Shape, middle: N(v) = {x, y} not adjacent, w(x) <= w(v) < w(y). Then x is only worth taking
// together with y. At the border: x gains y's neighbours, so y must have no ghost; x may.
bool v_shape_middle(Workspace& space, LocalId v, LocalId x, LocalId y) {
  const WorkGraph& graph = space.graph;
  if (graph.at_border(y) || (graph.at_border(x) && !space.options.wide_border)) return false;
  if (graph[y].degree > kMaxCopiedEdges || !space.afford(copying_cost(space, x, y))) return false;
  return space.apply(Rule::kVShapeMiddle, [&] {
    const Weight weight = graph[v].weight;
    space.totals.offset += weight;
    space.log->in_unless(v, y);
    space.log->implies(x, y);
    space.remove(v);
    space.lower(y, weight);
    copy_edges(space, x, y);
  });
}

}  // namespace

bool reduce_degree_two(Workspace& space, LocalId v) {
  WorkGraph& graph = space.graph;
  const Span<const LocalId> pair = graph.neighbours(v);
  const bool ordered = graph[pair[0]].weight <= graph[pair[1]].weight;
  const LocalId x = pair[ordered ? 0 : 1];
  const LocalId y = pair[ordered ? 1 : 0];
  const Weight weight = graph[v].weight;
  if (weight >= graph[x].weight + graph[y].weight) {
    return space.enabled(Rule::kNeighborhoodRemoval) &&
           space.apply(Rule::kNeighborhoodRemoval, [&] { space.include(v); });
  }
  const bool is_interface = graph.at_border(v);
  if (is_interface && weight < graph[y].weight) return false;
  if (!space.afford(graph.adjacency_cost(x, y))) return false;
  if (graph.adjacent(x, y)) return reduce_clique(space, v);
  if (is_interface || weight < graph[x].weight) return false;
  if (weight < graph[y].weight) {
    return space.enabled(Rule::kVShapeMiddle) && v_shape_middle(space, v, x, y);
  }
  // V-Shape, max: v outweighs each neighbour but not both, so a solution takes v or both.
  const std::array<LocalId, 2> both = {x, y};
  return space.enabled(Rule::kVShapeMax) &&
         fold(space, Rule::kVShapeMax, v, {both.data(), both.data() + both.size()});
}

bool reduce_cheaply(Workspace& space, LocalId v) {
  const Vertex& vertex = space.graph[v];
  if (vertex.degree == 1 && space.enabled(Rule::kDegreeOne)) return degree_one(space, v);
  // Neighborhood Removal: w(v) >= w(N(v)). At the border: ghost weights are upper bounds.
  if (vertex.weight >= vertex.around && space.enabled(Rule::kNeighborhoodRemoval)) {
    return space.apply(Rule::kNeighborhoodRemoval, [&] { space.include(v); });
  }
  return vertex.degree == 0 && space.enabled(Rule::kDegreeOne) &&
         space.apply(Rule::kDegreeOne, [&] { space.include(v); });
}

}  // namespace disredu
