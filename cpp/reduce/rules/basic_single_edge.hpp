#pragma once

#include "reduce/neighbourhood.hpp"
#include "reduce/tuning.hpp"

namespace disredu {

// The centre u outweighs N(u) - N(v), which contains its neighbour v. A solution with v can trade
// all of that for u, so exclude v.
// At the border: u and v are local, so both lists are complete, and ghost weights only overstate
// the left side.
template <>
struct RuleOf<Rule::kBasicSingleEdge> {
  static constexpr std::string_view kName = "basic_single_edge";
  static constexpr unsigned kCosts = cost::kNeighbourhood;

  static bool apply(Workspace& space, Neighbourhood& around) {
    const WorkGraph& graph = space.graph;
    const auto try_excluding = [&](std::uint32_t i) {
      if (around.total - around.common_weight(i) > around.centre_weight) return false;
      space.apply(Rule::kBasicSingleEdge, [&] { space.exclude(around.ids[i]); });
      around.drop(i);
      return true;
    };
    bool changed = false;
    if (around.size() > Neighbourhood::kMaxRows) {
      for (std::uint32_t i = 0; i < around.size(); ++i) {
        changed |= may_be_excluded(graph, around, i) && try_excluding(i);
      }
      return changed;
    }

    for (Bits candidates = shortlist(graph, around); candidates != 0;) {
      const int i = lowest(candidates);
      candidates ^= only(i);
      if (try_excluding(i)) {
        changed = true;
        continue;
      }
      // The row just read rules out those that miss i and are too heavy beside it.
      const Weight slack = around.centre_weight - around.weights[i];
      for_each_bit(candidates & ~around.row(i),
                   [&](int j) { candidates ^= Bits{around.weights[j] > slack} << j; });
    }
    return changed;
  }

  // The common neighbours weigh at most w(N(v)) - w(u), which settles most cases unscanned.
  static bool may_be_excluded(const WorkGraph& graph, const Neighbourhood& around,
                              std::uint32_t i) {
    const LocalId v = around.ids[i];
    // Without a branch, as each test is hard to predict.
    return ((around.weights[i] <= around.centre_weight ? 1 : 0) &
            (graph[v].around >= around.total ? 1 : 0) & (graph.is_ghost(v) ? 0 : 1)) != 0;
  }

  // v must be adjacent to each neighbour that is as heavy as u, so one such row rules out many.
  static Bits shortlist(const WorkGraph& graph, Neighbourhood& around) {
    Bits candidates = 0;
    Bits heavy = 0;
    for (std::uint32_t i = 0; i < around.size(); ++i) {
      candidates |= Bits{may_be_excluded(graph, around, i)} << i;
      heavy |= Bits{around.weights[i] >= around.centre_weight} << i;
    }
    for (; heavy != 0 && (candidates & (candidates - 1)) != 0; heavy &= heavy - 1) {
      const int i = lowest(heavy);
      if (graph[around.ids[i]].length <= tuning::hubs::kLongestWitness)
        candidates &= around.row(i) | only(i);
    }
    return candidates;
  }
};

}  // namespace disredu
