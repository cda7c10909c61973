#pragma once

#include "reduce/neighbourhood.hpp"
#include "reduce/pair.hpp"

namespace disredu {

// N[v] is a clique with a vertex heavier than v. A solution takes one of them, v if no other, so
// each neighbour is worth only what it has more than v.
// At the border: v has no ghost, and its neighbours are only excluded or lowered.
template <>
struct RuleOf<Rule::kSimplicialWeightTransfer> {
  static constexpr std::string_view kName = "simplicial_weight_transfer";
  static constexpr unsigned kCosts = cost::kPair | cost::kNeighbourhood;

  static bool apply(Workspace& space, Pair& pair) {
    return pair.weight < pair.heavy_weight && pair.is_triangle() && transfer(space, pair.centre);
  }
  static bool apply(Workspace& space, Neighbourhood& around) {
    return around.is_clique() && around.heaviest_weight() > around.centre_weight &&
           transfer(space, around.centre);
  }

  static bool transfer(Workspace& space, LocalId v) {
    WorkGraph& graph = space.graph;
    if (graph.at_border(v)) return false;
    const Weight weight = graph[v].weight;
    const Span<const LocalId> clique = graph.neighbours(v);
    return space.apply(Rule::kSimplicialWeightTransfer, [&] {
      space.totals.offset += weight;
      space.log->in_unless(v, clique);
      space.remove(v);
      for (const LocalId u : clique) {
        if (graph[u].weight <= weight) space.exclude(u);
      }
      for (const LocalId u : clique) {
        if (graph.alive(u)) space.lower(u, weight);
      }
    });
  }
};

}  // namespace disredu
