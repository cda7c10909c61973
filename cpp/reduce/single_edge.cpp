#include "reduce/rules.hpp"

namespace disredu {

// Basic Single-Edge: the centre u outweighs N(u) - N(v), which contains its neighbour v. A solution
// with v can trade all of that for u, so exclude v. At the border: u and v are local, so both
// lists are complete, and ghost weights only overstate the left side.
bool reduce_basic_single_edge(Workspace& space, Neighbourhood& around) {
  const WorkGraph& graph = space.graph;
  bool changed = false;
  for (std::uint32_t i = 0; i < around.size(); ++i) {
    const LocalId v = around.ids[i];
    // The common neighbours weigh at most w(N(v)) - w(u), which settles most cases unscanned.
    if (around.weights[i] > around.centre_weight || graph[v].around < around.total) continue;
    if (graph.is_ghost(v) || around.total - around.common_weight(i) > around.centre_weight)
      continue;
    changed = space.apply(Rule::kBasicSingleEdge, [&] { space.exclude(v); });
    around.drop(i);
  }
  return changed;
}

// Extended Single-Edge: the centre v outweighs N(v) - u, so some optimum has u or v, and none of
// their common neighbours. At the border: only local ones are excluded; u may be a ghost.
bool reduce_extended_single_edge(Workspace& space, Neighbourhood& around) {
  const WorkGraph& graph = space.graph;
  const Weight needed = around.total - around.centre_weight;
  if (around.size() == 0 || around.weights[around.heaviest] < needed) return false;
  for (std::uint32_t i = 0; i < around.size(); ++i) {
    if (around.weights[i] < needed) continue;
    if (graph.is_ghost(around.ids[i]) && !space.options.wide_border) continue;
    const std::int64_t live_before = space.totals.live;
    around.for_each_common(i, [&](int j) {
      if (!graph.is_ghost(around.ids[j])) space.exclude(around.ids[j]);
    });
    if (space.totals.live < live_before) {
      space.count(Rule::kExtendedSingleEdge, live_before - space.totals.live);
      return true;
    }
  }
  return false;
}

}  // namespace disredu
