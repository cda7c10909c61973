#include "bound/separator.hpp"

#include <algorithm>
#include <functional>

#include "bound/tuning.hpp"

namespace disredu {
namespace {

// Makes the shorter of two equally good cycles win.
constexpr float kLeastLength = 1e-3F;

}  // namespace

Separator::Separator(const LocalGraph& graph, Random& random)
    : graph_(graph),
      random_(random),
      marks_(graph.size()),
      clique_(graph),
      is_arc_covered_(graph.rows().arcs()),
      cliques_at_(graph.size(), 0),
      paths_(graph.size()) {}

bool Separator::is_hub(LocalId u, LocalId beside) const {
  return graph_.neighbours(u).size() > longest_row_beside(graph_, beside);
}

void Separator::begin_clique(LocalId v, LocalId u) {
  if (graph_.neighbours(u).size() < graph_.neighbours(v).size()) std::swap(u, v);
  clique_.begin(v, longest_row_beside(graph_, v), [](LocalId /*t*/) { return 1; });
  work += clique_.add(u);
}

void Separator::cover_edges(LocalId v, Inequalities& rows) {
  const Buffer<EdgeId>& offsets = graph_.rows().offsets;
  const Span<const LocalId> heads = graph_.all_neighbours();
  for (EdgeId arc = offsets[v];
       arc < offsets[v + 1] && cliques_at_[v] < tuning::ascent::kMostFirstCliques; ++arc) {
    if (is_arc_covered_[arc]) continue;
    begin_clique(v, heads[arc]);
    for (auto& [t, score] : clique_.candidates) score = random_.unit();
    work += clique_.count_links(tuning::ascent::kMostScoringWork / (1 + clique_.candidates.size()));
    work += clique_.finish();
    rows.push(clique_.members, 1);
    marks_.assign(clique_.members);
    for (const LocalId t : clique_.members) {
      ++cliques_at_[t];
      if (t < v || is_hub(t, clique_.members[0])) continue;
      for (EdgeId e = offsets[t]; e < offsets[t + 1]; ++e) {
        if (marks_.has(heads[e])) is_arc_covered_[e] = true;
      }
      work += (offsets[t + 1] - offsets[t]) / 2;
    }
  }
  work += 4;
}

bool Separator::find_clique(LocalId v, const Buffer<double>& x, double excess, Inequalities& rows) {
  CliqueGrower::Candidate partner = {kNoVertex, 0};
  double reach = x[v];
  for (const LocalId u : graph_.neighbours(v)) {
    reach += x[u];
    if (x[u] <= partner.score) continue;
    if (const double score = x[u] * random_.unit(); score > partner.score) partner = {u, score};
  }
  work += static_cast<std::int64_t>(4 + graph_.neighbours(v).size());
  if (partner.vertex == kNoVertex || reach <= 1 + excess) return false;
  begin_clique(v, partner.vertex);
  reach = x[v] + x[partner.vertex];
  for (auto& [t, score] : clique_.candidates) reach += score = x[t];
  if (reach <= 1 + excess) return false;
  work += clique_.finish();
  double sum = 0;
  for (const LocalId t : clique_.members) sum += x[t];
  if (sum > 1 + excess) rows.push(clique_.members, 1);
  return sum > 1 + excess;
}

// An edge is as long as its ends fall short of 1. An odd cycle is overfilled if it is shorter
// than 1. In a tree of shortest paths from v, every odd cycle through v has an edge whose ends lie
// an even number of steps apart, and no further from v than half its length.
std::optional<std::pair<LocalId, LocalId>> Separator::closing_edge(LocalId v,
                                                                   const Buffer<double>& x,
                                                                   float most) {
  std::optional<std::pair<LocalId, LocalId>> closing;
  marks_.clear();
  marks_.add(v);
  paths_[v] = {0, kNoVertex, 0, false};
  queue_.assign(1, {0, v});
  for (const std::int64_t end = work + tuning::ascent::kMostCycleWork;
       !queue_.empty() && work < end;) {
    std::pop_heap(queue_.begin(), queue_.end(), std::greater<>());
    const auto [distance, t] = queue_.back();
    queue_.pop_back();
    if (2 * distance >= most) break;
    if (paths_[t].is_shortest || is_hub(t, v)) continue;
    paths_[t].is_shortest = true;
    work += static_cast<std::int64_t>(16 + graph_.neighbours(t).size());
    for (const LocalId u : graph_.neighbours(t)) {
      const float further = distance + std::max(kLeastLength, static_cast<float>(1 - x[t] - x[u]));
      if (further >= most || x[u] < tuning::ascent::kNegligible) continue;
      Path& path = paths_[u];
      if (!marks_.has(u) || further < path.length) {
        marks_.add(u);
        path = {further, t, paths_[t].steps + 1, false};
        if (2 * further >= most) continue;
        queue_.emplace_back(further, u);
        std::push_heap(queue_.begin(), queue_.end(), std::greater<>());
      } else if (path.is_shortest && (path.steps + paths_[t].steps) % 2 == 0 &&
                 further + path.length < most) {
        most = further + path.length;
        closing = {t, u};
      }
    }
  }
  return closing;
}

bool Separator::find_odd_cycle(LocalId v, const Buffer<double>& x, double excess,
                               Inequalities& rows) {
  const auto closing = closing_edge(v, x, static_cast<float>(1 - (2 * excess)));
  if (!closing) return false;
  std::vector<LocalId> cycle = {closing->first};
  std::vector<LocalId> back = {closing->second};
  while (cycle.back() != back.back()) {
    auto& deeper = paths_[cycle.back()].steps > paths_[back.back()].steps ? cycle : back;
    deeper.push_back(paths_[deeper.back()].parent);
  }
  cycle.insert(cycle.end(), back.rbegin() + 1, back.rend());
  rows.push(cycle, cycle.size() / 2);
  return true;
}

}  // namespace disredu
