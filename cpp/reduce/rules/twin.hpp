#pragma once

#include "reduce/neighbourhood.hpp"

namespace disredu {

// Vertices with the same neighbours are all in or all out of a maximal solution, so one can carry
// the weight of all.
// At the border: they have no ghost, so no peer sees a weight rise, and no neighbourhood's best set
// changes its weight.
template <>
struct RuleOf<Rule::kTwin> {
  static constexpr std::string_view kName = "twin";
  static constexpr unsigned kCosts = cost::kNeighbourhood;

  static bool apply(Workspace& space, Neighbourhood& around) {
    const WorkGraph& graph = space.graph;
    const LocalId v = around.centre;
    if (around.size() == 0 || graph.at_border(v) || graph[v].has(flag::kWeightUnshared))
      return false;

    // A twin is in every neighbour's list, so search the shortest.
    const LocalId pivot =
        *std::min_element(around.ids.begin(), around.ids.begin() + around.size(),
                          [&](LocalId a, LocalId b) { return graph[a].length < graph[b].length; });
    if (!space.afford(graph[pivot].length)) return false;
    bool has_changed = false;
    for (const LocalId t : graph.entries(pivot)) {
      if (t == v || !graph.alive(t) || graph[t].degree != around.size()) continue;
      if (graph[t].around != graph[v].around || graph.at_border(t)) continue;
      const Span<const LocalId> list = graph.entries(t);
      const auto is_foreign = [&](LocalId u) { return graph.alive(u) && !around.contains(u); };
      if (std::any_of(list.begin(), list.end(), is_foreign)) continue;
      has_changed = space.apply(Rule::kTwin, [&] {
        space.log->implies(v, t);
        space.remove(t);
        space.raise(v, graph[t].weight);
      });
    }
    return has_changed;
  }
};

}  // namespace disredu
