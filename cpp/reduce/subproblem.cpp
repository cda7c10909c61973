#include "reduce/rules.hpp"

namespace disredu {
namespace {

// Searches the independent subsets of `allowed` for one heavier than `bar`, where `allowed` weighs
// `reach` in all. Returns it, or 0.
Bits find_heavier(Neighbourhood& around, Bits allowed, Weight reach, Weight bar) {
  while (reach > bar) {
    const int i = lowest(allowed);
    const Weight weight = around.weights[i];
    if (weight > bar) return only(i);
    allowed ^= only(i);
    reach -= weight;
    const Bits rivals = around.row(i) & allowed;
    const Bits rest =
        find_heavier(around, allowed ^ rivals, reach - around.weight_of(rivals), bar - weight);
    if (rest != 0) return rest | only(i);
    if (rivals == 0) break;  // leaving i out gains nothing
  }
  return 0;
}

// Generalized Neighborhood Folding: `heavier` outweighs v, but without any one of its members no
// independent set of N(v) does. Then it is the only such set, and some optimum takes it or v.
bool generalized_folding(Workspace& space, Neighbourhood& around, Bits heavier) {
  const Bits all = first_bits(around.size());
  std::array<LocalId, kMaxSubproblemSize> members{};
  std::size_t count = 0;
  for (Bits left = heavier; left != 0; left &= left - 1) {
    const int i = lowest(left);
    const Weight reach = around.total - around.weights[i];
    if (find_heavier(around, all ^ only(i), reach, around.centre_weight) != 0) return false;
    members[count++] = around.ids[i];
  }
  // A vertex that could join the set would give a second, heavier one.
  Bits blocked = heavier;
  for_each_bit(heavier, [&](int i) { blocked |= around.row(i); });
  return blocked == all && around.rows_are_exact() &&
         fold(space, Rule::kGeneralizedFolding, around.centre,
              {members.data(), members.data() + count});
}

}  // namespace

bool reduce_by_subproblem(Workspace& space, Neighbourhood& around) {
  if (around.size() > static_cast<std::uint32_t>(space.options.subproblem_size)) return false;
  if (around.second_weight > around.centre_weight) return false;
  const Bits heavier =
      find_heavier(around, first_bits(around.size()), around.total, around.centre_weight);

  // Heavy Vertex: no independent set of N(v) outweighs v, so include it. At the border: ghost
  // weights are upper bounds and edges between ghosts are unseen; both only overstate that set.
  if (heavier == 0) {
    return space.enabled(Rule::kHeavyVertex) &&
           space.apply(Rule::kHeavyVertex, [&] { space.include(around.centre); });
  }
  return space.enabled(Rule::kGeneralizedFolding) && around.ghosts == 0 &&
         generalized_folding(space, around, heavier);
}

}  // namespace disredu
