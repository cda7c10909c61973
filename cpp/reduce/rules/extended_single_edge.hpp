#pragma once

#include "reduce/neighbourhood.hpp"

namespace disredu {

// The centre v outweighs N(v) - u, so some optimum has u or v, and none of their common neighbours.
// At the border: only local ones are excluded; u may be a ghost.
template <>
struct RuleOf<Rule::kExtendedSingleEdge> {
  static constexpr std::string_view kName = "extended_single_edge";
  static constexpr unsigned kCosts = cost::kNeighbourhood;

  static bool apply(Workspace& space, Neighbourhood& around) {
    const WorkGraph& graph = space.graph;
    const Weight needed = around.total - around.centre_weight;
    if (around.size() == 0 || around.weights[around.heaviest] < needed) return false;
    for (std::uint32_t i = 0; i < around.size(); ++i) {
      if (around.weights[i] < needed) continue;
      if (graph.is_ghost(around.ids[i]) && !space.settings.wide_border) continue;
      const std::int64_t live_before = space.totals.live;
      around.for_each_common(i, [&](int j) {
        if (!graph.is_ghost(around.ids[j])) space.exclude(around.ids[j]);
      });
      if (space.totals.live < live_before)
        return space.credit(Rule::kExtendedSingleEdge, live_before);
    }
    return false;
  }
};

}  // namespace disredu
