#pragma once

#include "reduce/folding.hpp"
#include "reduce/pair.hpp"
#include "reduce/tuning.hpp"

namespace disredu {

// N(v) = {x, y} not adjacent, w(x) <= w(v) < w(y). Then x is only worth taking together with y.
// At the border: x gains y's neighbours, so v and y must have no ghost; x may.
template <>
struct RuleOf<Rule::kVShapeMiddle> {
  static constexpr std::string_view kName = "v_shape_middle";
  static constexpr unsigned kCosts = cost::kPair;

  static bool apply(Workspace& space, Pair& pair) {
    const WorkGraph& graph = space.graph;
    const LocalId v = pair.centre;
    const LocalId x = pair.light;
    const LocalId y = pair.heavy;
    if (pair.weight < pair.light_weight || pair.weight >= pair.heavy_weight) return false;
    if (!pair.is_fork() || graph.at_border(v) || space.blocks_fold(y)) return false;
    if (!space.settings.wide_border && space.blocks_fold(x)) return false;
    if (graph[y].degree > tuning::rules::kMaxCopiedEdges ||
        !space.afford(copying_cost(space, x, y)))
      return false;
    return space.apply(Rule::kVShapeMiddle, [&] {
      space.totals.offset += pair.weight;
      space.log->in_unless(v, y);
      space.log->implies(x, y);
      space.remove(v);
      space.lower(y, pair.weight);
      copy_edges(space, x, y);
    });
  }
};

}  // namespace disredu
