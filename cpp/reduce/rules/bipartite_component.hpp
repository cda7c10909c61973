#pragma once

#include <functional>

#include "reduce/min_cut.hpp"
#include "reduce/tuning.hpp"
#include "reduce/workspace.hpp"

namespace disredu {

// The case of the critical-set rule in which one minimum cut decides every vertex of a component.
// At the border: the component has no ghost.
template <>
struct RuleOf<Rule::kBipartiteComponent> {
  static constexpr std::string_view kName = "bipartite_component";
  static constexpr unsigned kCosts = cost::kGraph;

  static constexpr std::uint8_t kUnseen = 2;
  static constexpr std::size_t kVerticesPerClockReading = 4096;
  static constexpr std::size_t kPrefetchDistance = 8;

  enum class Found : std::uint8_t { kInnerBipartite, kOther, kOutOfTime };

  // Lists root's component and gives it alternating sides.
  static Found explore(WorkGraph& graph, LocalId root, Mask& sides, Buffer<LocalId>& component,
                       const std::function<bool()>& has_time) {
    bool qualifies = true;
    component.assign(1, root);
    sides[root] = 0;
    for (std::size_t i = 0; i < component.size(); ++i) {
      if ((i + 1) % kVerticesPerClockReading == 0 && !has_time()) return Found::kOutOfTime;
      if (i + (2 * kPrefetchDistance) < component.size()) {
        graph.prefetch(component[i + (2 * kPrefetchDistance)]);
        graph.prefetch_list(component[i + kPrefetchDistance]);
      }
      const LocalId v = component[i];
      qualifies &= !graph.at_border(v);
      for (const LocalId u : graph.neighbours(v)) {
        qualifies &= sides[u] != sides[v];
        if (sides[u] != kUnseen) continue;
        sides[u] = 1 - sides[v];
        component.push_back(u);
      }
    }
    return qualifies ? Found::kInnerBipartite : Found::kOther;
  }

  static bool apply(Workspace& space, const std::function<bool()>& has_time) {
    WorkGraph& graph = space.graph;
    const std::int64_t live_before = space.totals.live;
    Mask sides(graph.size(), kUnseen);
    Buffer<LocalId> numbers(graph.size());
    Buffer<LocalId> component;
    for (LocalId root = 0; root < graph.size(); ++root) {
      if (!graph.alive(root) || sides[root] != kUnseen) continue;
      const Found found = explore(graph, root, sides, component, has_time);
      if (found == Found::kOutOfTime) break;
      if (found == Found::kOther) continue;
      std::stable_partition(component.begin(), component.end(),
                            [&](LocalId v) { return sides[v] == 0; });
      for (LocalId i = 0; i < component.size(); ++i) numbers[component[i]] = i;
      BipartiteGraph part;
      part.weights.reserve(component.size());
      for (const LocalId v : component) {
        part.weights.push_back(graph[v].weight);
        if (sides[v] != 0) continue;
        for (const LocalId u : graph.neighbours(v)) part.right_neighbours.push_back(numbers[u]);
        part.left_offsets.push_back(static_cast<std::uint32_t>(part.right_neighbours.size()));
      }
      const auto budget = 2 * tuning::whole_graph_rules::kCutWorkPerArc *
                          static_cast<std::int64_t>(part.right_neighbours.size());
      const std::optional<Mask> chosen = solve_bipartite(
          part, [&](std::int64_t work) { return work <= budget + 1 && has_time(); });
      if (!chosen) continue;
      space.apply(Rule::kBipartiteComponent, [&] {
        for (LocalId i = 0; i < component.size(); ++i) {
          if ((*chosen)[i]) space.include(component[i]);
        }
      });
    }
    return space.totals.live < live_before;
  }
};

}  // namespace disredu
