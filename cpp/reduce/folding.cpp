#include "reduce/folding.hpp"

namespace disredu {

std::int64_t copying_cost(Workspace& space, LocalId keeper, LocalId source) {
  WorkGraph& graph = space.graph;
  std::int64_t cost = 0;
  for (const LocalId u : graph.neighbours(source)) cost += graph.adjacency_cost(keeper, u);
  return cost;
}

void copy_edges(Workspace& space, LocalId keeper, LocalId source) {
  const WorkGraph& graph = space.graph;
  const LocalId dead = graph.alive(source) ? kNoVertex : source;
  // By position: connecting may move the lists.
  for (std::uint32_t i = 0; i < graph[source].length; ++i) {
    const LocalId u = graph.entries(source)[i];
    if (graph.alive(u) && !graph.adjacent(keeper, u)) space.connect(keeper, u, dead);
  }
  if (space.peeling) space.rerated.push_back(keeper);
}

// At the border: v and the merged vertices have no ghost, so no peer knows them. The other
// neighbours are only excluded, and the merged vertex's neighbours gain no ghost.
bool fold(Workspace& space, Rule rule, LocalId v, Span<const LocalId> merged) {
  WorkGraph& graph = space.graph;
  const auto blocks = [&](LocalId u) { return space.blocks_fold(u); };
  const Span<const LocalId> must_be_inner =
      space.settings.wide_border ? merged : graph.neighbours(v);
  if (graph.at_border(v) || std::any_of(must_be_inner.begin(), must_be_inner.end(), blocks)) {
    return false;
  }

  // The longest list stays in place and takes in the others.
  const LocalId keeper = *std::max_element(merged.begin(), merged.end(), [&](LocalId a, LocalId b) {
    return graph[a].degree < graph[b].degree;
  });
  Weight merged_weight = 0;
  std::int64_t cost = 0;
  for (const LocalId u : merged) {
    merged_weight += graph[u].weight;
    if (u == keeper) continue;
    if (!space.afford(graph[u].length)) return false;
    cost += copying_cost(space, keeper, u);
  }
  if (!space.afford(cost)) return false;

  return space.apply(rule, [&] {
    const Weight weight = graph[v].weight;
    space.totals.offset += weight;
    space.log->in_unless(v, keeper);
    space.log->implies(keeper, merged);
    space.remove(v);
    for (const LocalId u : graph.entries(v)) {
      if (graph.alive(u) && std::find(merged.begin(), merged.end(), u) == merged.end()) {
        space.exclude(u);
      }
    }
    // The rules' conditions make the merged vertex no heavier than any of its parts.
    const Weight decrease = graph[keeper].weight - (merged_weight - weight);
    if (decrease > 0) space.lower(keeper, decrease);
    for (const LocalId u : merged) {
      if (u == keeper) continue;
      space.remove(u);
      copy_edges(space, keeper, u);
    }
  });
}

}  // namespace disredu
