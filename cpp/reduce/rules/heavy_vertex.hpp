#pragma once

#include "reduce/neighbourhood.hpp"

namespace disredu {

// No independent set of N(v) outweighs v, so include it.
// At the border: ghost weights are upper bounds and edges between ghosts are unseen; both only
// overstate that set.
template <>
struct RuleOf<Rule::kHeavyVertex> {
  static constexpr std::string_view kName = "heavy_vertex";
  static constexpr unsigned kCosts = cost::kNeighbourhood;

  static bool apply(Workspace& space, Neighbourhood& around) {
    return around.heavier_set() == Bits{0} &&
           space.apply(Rule::kHeavyVertex, [&] { space.include(around.centre); });
  }
};

}  // namespace disredu
