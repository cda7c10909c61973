#pragma once

#include "reduce/folding.hpp"
#include "reduce/neighbourhood.hpp"

namespace disredu {

// N(v) is independent and outweighs v, but no proper part of it does. Some optimum takes v or all
// of N(v).
// At the border: as for any fold.
template <>
struct RuleOf<Rule::kNeighborhoodFolding> {
  static constexpr std::string_view kName = "neighborhood_folding";
  static constexpr unsigned kCosts = cost::kNeighbourhood;

  static bool apply(Workspace& space, Neighbourhood& around) {
    const Weight surplus = around.total - around.centre_weight;
    if (surplus <= 0 || around.ghosts > 0 || around.size() > Neighbourhood::kMaxRows) return false;
    for (std::uint32_t i = 0; i < around.size(); ++i) {
      if (around.weights[i] < surplus) return false;
    }
    for (std::uint32_t i = 0; i < around.size(); ++i) {
      if (around.row(i) != 0) return false;
    }
    return around.rows_are_exact() && fold(space, Rule::kNeighborhoodFolding, around.centre,
                                           {around.ids.data(), around.ids.data() + around.size()});
  }
};

}  // namespace disredu
