#pragma once

#include "reduce/workspace.hpp"

namespace disredu {

// N(v) = {u}. If v is at least as heavy, include it. Otherwise fold it into u.
// At the border: if u is a ghost, v moves to u's owner, which does the folding.
template <>
struct RuleOf<Rule::kDegreeOne> {
  static constexpr std::string_view kName = "degree_one";
  static constexpr unsigned kCosts = cost::kVertex;

  static bool apply(Workspace& space, LocalId v) {
    const Vertex& vertex = space.graph[v];
    const Weight weight = vertex.weight;
    const auto include = [&] { return space.apply(Rule::kDegreeOne, [&] { space.include(v); }); };
    if (vertex.degree != 1) {
      // An isolated vertex counts for Neighborhood Removal, where that takes it.
      return vertex.degree == 0 &&
             (weight < vertex.around || !space.enabled(Rule::kNeighborhoodRemoval)) && include();
    }
    const LocalId u = space.graph.neighbours(v)[0];
    if (weight >= space.graph[u].weight) return include();
    if (space.graph.is_ghost(u)) {
      if (!vertex.has(flag::kWantsToMove)) space.wanted_moves.push_back(v);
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
};

}  // namespace disredu
