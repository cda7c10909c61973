#pragma once

#include <array>
#include <functional>

#include "reduce/tuning.hpp"
#include "reduce/workspace.hpp"

namespace disredu {

// After Xiao, Huang, Zhou and Ding (2021). Suppose that every best set holds S, at first only v.
// Take a neighbour u that is as heavy as its neighbours in S. If it is as heavy as those and its
// neighbours beyond N[S] together, it could replace them, so some best set lacks v, and v is
// excluded. If it has just one neighbour beyond, every best set holds that too, and S grows. At the
// border: S and u are inner, so no peer removes them, and what they read is local.
template <>
struct RuleOf<Rule::kUnconfined> {
  static constexpr std::string_view kName = "unconfined";
  static constexpr unsigned kCosts = cost::kLastResort;

  static constexpr std::size_t kMostMembers = 4;
  static constexpr std::size_t kMostSeen = 32;

  // N[S], small enough to be searched.
  struct Seen {
    std::array<LocalId, kMostSeen> vertices{};
    // For a neighbour, what its neighbours in S weigh.
    std::array<Weight, kMostSeen> pulls{};
    std::size_t count = 0;

    [[nodiscard]] std::size_t find(LocalId u) const {
      return std::find(vertices.begin(), vertices.begin() + count, u) - vertices.begin();
    }
    bool add_member(WorkGraph& graph, LocalId s) {
      if (graph.at_border(s) || count + 1 + graph[s].degree > kMostSeen) return false;
      vertices[count] = s;
      pulls[count++] = kMaxWeightSum;
      for (const LocalId u : graph.neighbours(s)) {
        const std::size_t place = find(u);
        if (place == count) vertices[count++] = u;
        pulls[place] += graph[s].weight;
      }
      return true;
    }
  };

  static bool is_unconfined(Workspace& space, LocalId v) {
    WorkGraph& graph = space.graph;
    Seen seen;
    LocalId next = v;
    for (std::size_t size = 0; size < kMostMembers && next != kNoVertex; ++size) {
      if (!seen.add_member(graph, std::exchange(next, kNoVertex))) return false;
      for (std::size_t i = 0; i < seen.count; ++i) {
        const LocalId u = seen.vertices[i];
        Weight spare = graph[u].weight - seen.pulls[i];
        if (spare < 0 || graph.at_border(u) || graph[u].degree > kMostSeen) continue;
        std::size_t beyond = 0;
        LocalId outsider = kNoVertex;
        for (const LocalId t : graph.neighbours(u)) {
          ++space.work;
          if (seen.find(t) < seen.count) continue;
          outsider = t;
          spare -= graph[t].weight;
          if (++beyond > 1 && spare < 0) break;
        }
        if (spare >= 0) return true;
        if (beyond == 1) next = outsider;
      }
    }
    return false;
  }

  static bool apply(Workspace& space, const std::function<bool()>& has_time) {
    bool has_changed = false;
    std::int64_t tests = tuning::whole_graph_rules::kFreeTests;
    for (LocalId v = 0; v < space.graph.size() && tests > 0; ++v) {
      if (v % tuning::whole_graph_rules::kFreeTests == 0 && !has_time()) break;
      if (!space.graph.alive(v)) continue;
      --tests;
      if (!is_unconfined(space, v)) continue;
      has_changed = space.apply(Rule::kUnconfined, [&] { space.exclude(v); });
      tests += tuning::whole_graph_rules::kTestsPerSuccess;
    }
    return has_changed;
  }
};

}  // namespace disredu
