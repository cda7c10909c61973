#pragma once

#include "reduce/neighbourhood.hpp"
#include "reduce/pair.hpp"

namespace disredu {

// N[v] is a clique and v is its heaviest vertex, so include v.
// At the border: a case of Heavy Vertex.
template <>
struct RuleOf<Rule::kSimplicialVertex> {
  static constexpr std::string_view kName = "simplicial_vertex";
  static constexpr unsigned kCosts = cost::kPair | cost::kNeighbourhood;

  static bool apply(Workspace& space, Pair& pair) {
    return pair.weight >= pair.heavy_weight && pair.is_triangle() && include(space, pair.centre);
  }
  static bool apply(Workspace& space, Neighbourhood& around) {
    return around.is_clique() && around.heaviest_weight() <= around.centre_weight &&
           include(space, around.centre);
  }

  static bool include(Workspace& space, LocalId v) {
    return space.apply(Rule::kSimplicialVertex, [&] { space.include(v); });
  }
};

}  // namespace disredu
