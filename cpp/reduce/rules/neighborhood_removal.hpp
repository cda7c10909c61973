#pragma once

#include "reduce/pair.hpp"

namespace disredu {

// w(v) >= w(N(v)), so include v.
// At the border: ghost weights are upper bounds.
template <>
struct RuleOf<Rule::kNeighborhoodRemoval> {
  static constexpr std::string_view kName = "neighborhood_removal";
  static constexpr unsigned kCosts = cost::kVertex | cost::kPair;

  static bool apply(Workspace& space, LocalId v) {
    return space.graph[v].weight >= space.graph[v].around && include(space, v);
  }
  // The cached sum may still count a hub's earlier weight.
  static bool apply(Workspace& space, const Pair& pair) {
    return pair.weight >= pair.light_weight + pair.heavy_weight && include(space, pair.centre);
  }

  static bool include(Workspace& space, LocalId v) {
    return space.apply(Rule::kNeighborhoodRemoval, [&] { space.include(v); });
  }
};

}  // namespace disredu
