#pragma once

#include <functional>

#include "reduce/min_cut.hpp"
#include "reduce/tuning.hpp"
#include "reduce/workspace.hpp"

namespace disredu {

// The LP rule. Let U be a set with the largest w(U) - w(N(U)). Those of it with no neighbour in it
// outweigh every part of their neighbourhood that they could replace, and are included. U is the
// left side of a best set of the graph's bipartite double. At the border: U is taken from the inner
// vertices only, so all that it reads is current, and its neighbours are only excluded.
template <>
struct RuleOf<Rule::kCriticalSet> {
  static constexpr std::string_view kName = "critical_set";
  static constexpr unsigned kCosts = cost::kLastResort;

  static bool apply(Workspace& space, const std::function<bool()>& has_time) {
    WorkGraph& graph = space.graph;
    // The two sides together must not overflow.
    if (space.totals.live_weight > kMaxWeightSum / 2) return false;
    Buffer<LocalId> left;
    std::int64_t load = 0;
    for (LocalId v = 0; v < graph.size() && tuning::whole_graph_rules::kLeastWorkPerLoad * load <=
                                                tuning::whole_graph_rules::kCriticalCredit;
         ++v) {
      if (!graph.alive(v) || graph.at_border(v)) continue;
      left.push_back(v);
      load += 1 + graph[v].degree;
    }
    if (left.empty() || tuning::whole_graph_rules::kLeastWorkPerLoad * load >
                            tuning::whole_graph_rules::kCriticalCredit)
      return false;

    BipartiteGraph both;
    for (const LocalId v : left) both.weights.push_back(graph[v].weight);
    Buffer<LocalId> on_right(graph.size(), kNoVertex);
    for (const LocalId v : left) {
      for (const LocalId u : graph.neighbours(v)) {
        if (on_right[u] == kNoVertex) {
          on_right[u] = both.weights.size();
          both.weights.push_back(graph[u].weight);
        }
        both.right_neighbours.push_back(on_right[u]);
      }
      both.left_offsets.push_back(both.right_neighbours.size());
    }
    const std::optional<Mask> chosen = solve_bipartite(both, [&](std::int64_t work) {
      return work <= tuning::whole_graph_rules::kCriticalCredit && has_time();
    });
    if (!chosen) return false;
    bool has_changed = false;
    for (std::size_t i = 0; i < left.size(); ++i) {
      const LocalId twin = on_right[left[i]];
      if (!(*chosen)[i] || (twin != kNoVertex && !(*chosen)[twin])) continue;
      has_changed = space.apply(Rule::kCriticalSet, [&] { space.include(left[i]); });
    }
    return has_changed;
  }
};

}  // namespace disredu
