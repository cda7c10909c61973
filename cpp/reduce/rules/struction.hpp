#pragma once

#include <numeric>
#include <vector>

#include "reduce/neighbourhood.hpp"
#include "reduce/tuning.hpp"

namespace disredu {

// Extended struction (Gellner, Lamm, Schulz, Strash, Zavalnij 2021). A solution loses nothing by
// taking v unless it takes an independent set of N(v) that outweighs v. So N[v] gives way to a
// clique with one vertex for each such set, worth its surplus and joined to its neighbours.
// At the border: v and the sets' members have no ghost, and N(v)'s other vertices are excluded.
class Struction {
 public:
  enum class Plan : std::uint8_t { kReady, kTooLarge, kImpossible };

  Struction(Workspace& space, Neighbourhood& around) : space_(space), around_(around) {}

  // Lists the sets, if there are at most `growth` more of them than vertices in N[v].
  Plan plan(LocalId v, std::uint32_t growth);
  // Requires a plan that is ready, and no change since.
  void apply(Rule rule);

 private:
  struct Set {
    Bits members;
    Weight weight;
  };
  // A vertex outside N[v], and which members of the sets it is adjacent to.
  struct Outsider {
    LocalId id;
    Bits adjacent;
  };

  bool list_sets(Set chosen, Bits allowed, Weight reach);
  bool find_outsiders(Bits members);

  Workspace& space_;
  Neighbourhood& around_;
  std::size_t max_sets_ = 0;
  std::int64_t steps_left_ = 0;
  std::vector<Set> sets_;
  std::vector<Outsider> outsiders_;
  Buffer<std::uint32_t> outsider_places_;  // trusted only where outsiders_ points back
  std::vector<LocalId> scratch_;
};

// Extends `chosen` by subsets of `allowed`, which weighs `reach`. False if there are too many.
inline bool Struction::list_sets(Set chosen, Bits allowed, Weight reach) {
  while (allowed != 0 && chosen.weight + reach > around_.centre_weight) {
    if (--steps_left_ < 0) return false;
    const int i = lowest(allowed);
    allowed ^= only(i);
    reach -= around_.weights[i];
    const Set larger = {chosen.members | only(i), chosen.weight + around_.weights[i]};
    if (larger.weight > around_.centre_weight) sets_.push_back(larger);
    if (sets_.size() > max_sets_) return false;
    if (allowed == 0) break;
    const Bits rivals = around_.row(i) & allowed;
    if (!list_sets(larger, allowed ^ rivals, reach - around_.weight_of(rivals))) return false;
  }
  return true;
}

inline bool Struction::find_outsiders(Bits members) {
  const WorkGraph& graph = space_.graph;
  if (outsider_places_.size() < graph.size()) outsider_places_.resize(graph.size(), 0);
  outsiders_.clear();
  const auto entry_of = [&](LocalId u) -> Outsider& {
    std::uint32_t& place = outsider_places_[u];
    if (place >= outsiders_.size() || outsiders_[place].id != u) {
      place = static_cast<std::uint32_t>(outsiders_.size());
      outsiders_.push_back({u, 0});
    }
    return outsiders_[place];
  };
  entry_of(around_.centre);
  for (std::uint32_t i = 0; i < around_.size(); ++i) entry_of(around_.ids[i]);
  for (; members != 0; members &= members - 1) {
    const int i = lowest(members);
    const LocalId member = around_.ids[i];
    if (graph.at_border(member) || !space_.afford(graph[member].length)) return false;
    for (const LocalId u : graph.entries(member)) {
      if (graph.alive(u)) entry_of(u).adjacent |= only(i);
    }
  }
  outsiders_.erase(outsiders_.begin(), outsiders_.begin() + around_.size() + 1);
  return true;
}

inline Struction::Plan Struction::plan(LocalId v, std::uint32_t growth) {
  const WorkGraph& graph = space_.graph;
  if (graph.at_border(v) || graph[v].degree > Neighbourhood::kMaxRows) return Plan::kImpossible;
  around_.load(v);
  sets_.clear();
  max_sets_ = around_.size() + 1 + growth;
  const auto steps = tuning::struction::kStepsPerSet * static_cast<std::int64_t>(max_sets_);
  steps_left_ = steps;
  const bool listed = list_sets({0, 0}, first_bits(around_.size()), around_.total);
  space_.work += 2 * (steps - steps_left_);
  if (!listed) return Plan::kTooLarge;

  Bits members = 0;
  Weight room = space_.live_weight_limit - space_.totals.live_weight + around_.total;
  for (const Set& set : sets_) {
    members |= set.members;
    room -= set.weight - around_.centre_weight;
    if (room < 0) return Plan::kImpossible;
  }
  if (!around_.rows_are_exact() || !find_outsiders(members)) return Plan::kImpossible;
  if (graph.size() + sets_.size() >= kMaxVerticesPerRank) return Plan::kImpossible;

  std::int64_t old_edges = around_.size();
  std::int64_t new_edges = 0;
  for (const Outsider& outsider : outsiders_) {
    old_edges += count_bits(outsider.adjacent);
    for (const Set& set : sets_) new_edges += (set.members & outsider.adjacent) != 0 ? 1 : 0;
  }
  space_.work += new_edges;
  return new_edges <= (tuning::struction::kEdgeGrowth + growth) * old_edges ? Plan::kReady
                                                                            : Plan::kTooLarge;
}

inline void Struction::apply(Rule rule) {
  space_.apply(rule, [&] {
    const LocalId first = space_.graph.size();
    const auto count = static_cast<LocalId>(sets_.size());
    space_.totals.offset += around_.centre_weight;
    scratch_.resize(count);
    std::iota(scratch_.begin(), scratch_.end(), first);
    space_.log->in_unless(around_.centre, {scratch_.data(), scratch_.data() + count});
    space_.remove(around_.centre);
    space_.exclude_neighbours(around_.centre);

    for (const Set& set : sets_) {
      scratch_.clear();
      for_each_bit(set.members, [&](int i) { scratch_.push_back(around_.ids[i]); });
      const LocalId v = space_.graph.size();
      space_.log->implies(v, {scratch_.data(), scratch_.data() + scratch_.size()});
      scratch_.clear();
      for (const Outsider& outsider : outsiders_) {
        if ((outsider.adjacent & set.members) != 0) scratch_.push_back(outsider.id);
      }
      space_.add_vertex(set.weight - around_.centre_weight, count - 1 + scratch_.size());
      for (const LocalId u : scratch_) space_.connect(v, u);
      for (LocalId u = first; u < v; ++u) space_.connect(v, u);
      space_.work += 4 * static_cast<std::int64_t>(count + scratch_.size());
    }
  });
}

// The rule applies it where it adds no vertex.
template <>
struct RuleOf<Rule::kStruction> {
  static constexpr std::string_view kName = "struction";
  static constexpr unsigned kCosts = cost::kGrowth;

  static Struction::Plan apply(Struction& struction, LocalId v) {
    const Struction::Plan plan = struction.plan(v, 0);
    if (plan == Struction::Plan::kReady) struction.apply(Rule::kStruction);
    return plan;
  }
};

}  // namespace disredu
