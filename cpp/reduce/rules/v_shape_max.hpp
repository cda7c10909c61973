#pragma once

#include "reduce/folding.hpp"
#include "reduce/pair.hpp"

namespace disredu {

// N(v) = {x, y} not adjacent, and v outweighs each but not both. A solution takes v or both.
// At the border: as for any fold.
template <>
struct RuleOf<Rule::kVShapeMax> {
  static constexpr std::string_view kName = "v_shape_max";
  static constexpr unsigned kCosts = cost::kPair;

  static bool apply(Workspace& space, Pair& pair) {
    const std::array<LocalId, 2> both = {pair.light, pair.heavy};
    return pair.weight >= pair.heavy_weight && pair.is_fork() &&
           fold(space, Rule::kVShapeMax, pair.centre, {both.data(), both.data() + both.size()});
  }
};

}  // namespace disredu
