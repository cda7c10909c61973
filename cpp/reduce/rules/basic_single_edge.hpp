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
    if (around.size() > Neighbourhood::kMaxRows) return apply_to_many(space, around);
    bool changed = false;
    for (Bits candidates = shortlist(space.graph, around); candidates != 0;) {
      const int i = lowest(candidates);
      candidates ^= only(i);
      if (try_excluding(space, around, i, around.common_weight(i))) {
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

  // The same for more neighbours than a mask holds.
  static bool apply_to_many(Workspace& space, Neighbourhood& around) {
    // Among most of the graph, a row rules out too few to pay for the bookkeeping.
    const bool prunes = 2 * around.size() < space.graph.size();
    std::vector<std::uint32_t> candidates;
    // By degree, since a short row rules out most.
    std::vector<std::pair<std::uint32_t, std::uint32_t>> witnesses;
    for (std::uint32_t i = around.size(); i-- > 0;) {
      if (may_be_excluded(space.graph, around, i)) {
        candidates.push_back(i);
      } else if (prunes && around.weights[i] >= around.centre_weight) {
        witnesses.emplace_back(space.graph[around.ids[i]].length, i);
      }
    }
    if (candidates.empty()) return false;
    // Its first place takes the entries that are not common.
    std::vector<std::uint32_t> last_met(around.size() + 1, kNoVertex);
    // Drops the candidates that miss i and are too heavy beside it. Returns the common weight.
    const auto read_row = [&](std::uint32_t i) {
      Weight common = 0;
      around.for_each_entry(i, [&](std::uint32_t j, bool is_common) {
        common += around.weights[j] * Weight{is_common};
        last_met[(j + 1) * std::uint32_t{is_common}] = i;
      });
      // With nothing in common, the row may be a hub's and unread.
      const Weight slack = common > 0 ? around.centre_weight - around.weights[i] : kMaxWeightSum;
      const auto misses = [&](std::uint32_t j) {
        return last_met[j + 1] != i && around.weights[j] > slack;
      };
      candidates.erase(std::remove_if(candidates.begin(), candidates.end(), misses),
                       candidates.end());
      return common;
    };
    for (std::size_t before = SIZE_MAX;
         !witnesses.empty() && candidates.size() > 1 && candidates.size() < before;) {
      before = candidates.size();
      std::iter_swap(std::min_element(witnesses.begin(), witnesses.end()), witnesses.end() - 1);
      read_row(witnesses.back().second);
      witnesses.pop_back();
    }
    bool changed = false;
    while (!candidates.empty()) {
      const std::uint32_t i = candidates.back();
      candidates.pop_back();
      changed |= try_excluding(space, around, i, prunes ? read_row(i) : around.common_weight(i));
    }
    return changed;
  }

  static bool try_excluding(Workspace& space, Neighbourhood& around, std::uint32_t i,
                            Weight common) {
    if (around.total - common > around.centre_weight) return false;
    space.apply(Rule::kBasicSingleEdge, [&] { space.exclude(around.ids[i]); });
    around.drop(i);
    return true;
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
