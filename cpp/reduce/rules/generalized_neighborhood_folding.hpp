#pragma once

#include "reduce/folding.hpp"
#include "reduce/neighbourhood.hpp"

namespace disredu {

// An independent set of N(v) outweighs v, but without any one of its members none does. Then it is
// the only such set, and some optimum takes it or v.
// At the border: v has no ghost, and the rest is as for any fold.
template <>
struct RuleOf<Rule::kGeneralizedFolding> {
  static constexpr std::string_view kName = "generalized_neighborhood_folding";
  static constexpr unsigned kCosts = cost::kNeighbourhood;

  static bool apply(Workspace& space, Neighbourhood& around) {
    const Bits heavier = around.heavier_set().value_or(0);
    if (heavier == 0 || around.ghosts > 0) return false;
    const Bits all = first_bits(around.size());
    std::array<LocalId, kMaxSubproblemSize> members{};
    std::size_t count = 0;
    for (Bits left = heavier; left != 0; left &= left - 1) {
      const int i = lowest(left);
      const Weight reach = around.total - around.weights[i];
      if (around.find_heavier(all ^ only(i), reach, around.centre_weight) != 0) return false;
      members[count++] = around.ids[i];
    }
    // A vertex that could join the set would give a second, heavier one.
    Bits blocked = heavier;
    for_each_bit(heavier, [&](int i) { blocked |= around.row(i); });
    return blocked == all && around.rows_are_exact() &&
           fold(space, Rule::kGeneralizedFolding, around.centre,
                {members.data(), members.data() + count});
  }
};

}  // namespace disredu
