#include "exact/elimination_plan.hpp"

#include <cmath>
#include <map>
#include <queue>

namespace disredu {
namespace {

constexpr std::size_t kLargestScope = 30;
constexpr std::array<std::size_t, 6> kDegreesBeforeSweeping = {2, kLargestScope, 3, 2, 4, 6};

// Takes vertices of least degree up to some degree, and sweeps over the rest from one end. The
// first is right for trees and gadgets, the second for grids.
class Planner {
 public:
  Planner(const LocalGraph& graph, double most_entries, Random& random, std::int64_t& work)
      : most_entries_(most_entries),
        random_(random),
        work_(work),
        lists_(graph.locals()),
        steps_(graph.locals(), kNoVertex) {
    for (LocalId v = 0; v < graph.locals(); ++v) {
      lists_[v].assign(graph.neighbours(v).begin(), graph.neighbours(v).end());
      std::sort(lists_[v].begin(), lists_[v].end());
    }
    work_ += 8 * load_of(graph.rows());
  }

  std::optional<EliminationPlan> plan(std::size_t number) {
    if (!take_least_degrees(kDegreesBeforeSweeping[number % kDegreesBeforeSweeping.size()]))
      return std::nullopt;
    for (LocalId v = 0; v < lists_.size(); ++v) {
      if (steps_[v] == kNoVertex && !sweep_component(v)) return std::nullopt;
    }
    std::vector<double> freed(lists_.size(), 0);
    std::map<std::vector<LocalId>, LocalId> homes;
    double held = 0;
    for (std::size_t step = 0; step < lists_.size(); ++step) {
      std::vector<LocalId>& scope = plan_.scopes.emplace_back(std::move(lists_[plan_.order[step]]));
      for (LocalId& v : scope) v = steps_[v];
      std::sort(scope.begin(), scope.end());
      const double bytes = std::ldexp(sizeof(Weight), static_cast<int>(scope.size()));
      plan_.bytes = std::max(plan_.bytes, held += bytes);
      plan_.homes.push_back(scope.empty() ? step : homes.emplace(scope, step).first->second);
      freed[plan_.homes.back() != step || scope.empty() ? step : scope.front()] += bytes;
      held -= freed[step];
    }
    plan_.bytes += std::ceil(plan_.entries / 8);
    return std::move(plan_);
  }

 private:
  bool eliminate(LocalId v) {
    const std::vector<LocalId>& around = lists_[v];
    if (around.size() > kLargestScope) return false;
    plan_.entries += std::ldexp(1, static_cast<int>(around.size()));
    steps_[v] = plan_.order.size();
    plan_.order.push_back(v);
    for (const LocalId u : around) {
      merged_.clear();
      std::set_union(lists_[u].begin(), lists_[u].end(), around.begin(), around.end(),
                     std::back_inserter(merged_));
      merged_.erase(std::remove_if(merged_.begin(), merged_.end(),
                                   [&](LocalId t) { return t == u || t == v; }),
                    merged_.end());
      lists_[u].swap(merged_);
      work_ += static_cast<std::int64_t>(24 + merged_.size());
    }
    return plan_.entries <= most_entries_;
  }

  bool take_least_degrees(std::size_t most) {
    using Entry = std::tuple<std::size_t, std::uint32_t, LocalId>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    const auto offer = [&](LocalId v) {
      if (lists_[v].size() <= most) queue.emplace(lists_[v].size(), random_.next(), v);
    };
    for (LocalId v = 0; v < lists_.size(); ++v) offer(v);
    for (; !queue.empty(); work_ += 24) {
      const auto [degree, lot, v] = queue.top();
      queue.pop();
      if (steps_[v] != kNoVertex || degree != lists_[v].size()) continue;
      if (!eliminate(v)) return false;
      for (const LocalId u : lists_[v]) offer(u);
    }
    return true;
  }

  // Breadth first, with each vertex's distance.
  std::vector<std::pair<LocalId, LocalId>> explore(LocalId root) {
    std::vector<std::pair<LocalId, LocalId>> reached = {{0, root}};
    is_reached_.resize(lists_.size());
    is_reached_[root] = true;
    for (std::size_t i = 0; i < reached.size(); ++i) {
      for (const LocalId u : lists_[reached[i].second]) {
        if (!is_reached_[u]) reached.emplace_back(reached[i].first + 1, u);
        is_reached_[u] = true;
        ++work_;
      }
    }
    for (const auto& [distance, v] : reached) is_reached_[v] = false;
    return reached;
  }

  // Along the front, the vertex of least degree goes next, and of those the nearest to the start.
  bool sweep_component(LocalId root) {
    const auto all = explore(root);
    const LocalId start = explore(all[random_.below(all.size())].second).back().second;
    distances_.resize(lists_.size());
    for (const auto& [distance, v] : explore(start)) distances_[v] = distance;
    const double pull = 2 * random_.unit();
    for (LocalId v = start; eliminate(v);) {
      if (lists_[v].empty()) return true;
      const auto cost = [&](LocalId u) {
        return static_cast<double>(lists_[u].size()) + (pull * distances_[u]);
      };
      v = *std::min_element(lists_[v].begin(), lists_[v].end(),
                            [&](LocalId a, LocalId b) { return cost(a) < cost(b); });
    }
    return false;
  }

  double most_entries_;
  Random& random_;
  std::int64_t& work_;
  // Those of an eliminated vertex stay as they were then.
  std::vector<std::vector<LocalId>> lists_;
  std::vector<LocalId> steps_;
  std::vector<LocalId> merged_;
  std::vector<bool> is_reached_;
  std::vector<LocalId> distances_;
  EliminationPlan plan_;
};

}  // namespace

std::optional<EliminationPlan> plan_elimination(const LocalGraph& graph, std::size_t number,
                                                double most_entries, Random& random,
                                                std::int64_t& work) {
  return Planner(graph, most_entries, random, work).plan(number);
}

}  // namespace disredu
