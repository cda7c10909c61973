#include "bound/separator.hpp"

#include <queue>

namespace disredu {
namespace {

// Dense graphs have too many edges to cover. Separation finds the cliques that matter.
constexpr std::uint32_t kMostFirstCliques = 8;
constexpr std::size_t kMostScoringWork = 1 << 14;
constexpr std::int64_t kMostCycleWork = 1 << 13;
// Below this, a vertex is in no cycle worth finding.
constexpr double kNegligible = 0.02;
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
      is_reached_(2 * std::size_t{graph.size()}),
      distances_(2 * std::size_t{graph.size()}),
      parents_(distances_.size()) {}

bool Separator::is_hub(LocalId u, LocalId beside) const {
  return graph_.neighbours(u).size() > longest_row_beside(graph_, beside);
}

void Separator::begin_clique(LocalId v, LocalId u) {
  if (graph_.neighbours(u).size() < graph_.neighbours(v).size()) std::swap(u, v);
  clique_.begin(v, longest_row_beside(graph_, v), [](LocalId /*t*/) { return 1; });
  work += clique_.add(u);
}

void Separator::cover_edges(LocalId v, Rows& rows) {
  const Buffer<EdgeId>& offsets = graph_.rows().offsets;
  const Span<const LocalId> heads = graph_.all_neighbours();
  for (EdgeId arc = offsets[v]; arc < offsets[v + 1] && cliques_at_[v] < kMostFirstCliques; ++arc) {
    if (is_arc_covered_[arc]) continue;
    begin_clique(v, heads[arc]);
    for (auto& [t, score] : clique_.candidates) score = random_.unit();
    work += clique_.count_links(kMostScoringWork / (1 + clique_.candidates.size()));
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

bool Separator::find_clique(LocalId v, const Buffer<double>& x, double excess, Rows& rows) {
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
// than 1.
bool Separator::reach_other_side(LocalId v, const Buffer<double>& x, double most) {
  using Entry = std::pair<float, std::uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  is_reached_.clear();
  is_reached_.add(2 * v);
  distances_[2 * v] = 0;
  queue.emplace(0, 2 * v);
  for (const std::int64_t end = work + kMostCycleWork; !queue.empty() && work < end;) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (node == (2 * v) + 1) return true;
    if (distance > distances_[node] || is_hub(node / 2, v)) continue;
    work += static_cast<std::int64_t>(16 + graph_.neighbours(node / 2).size());
    for (const LocalId u : graph_.neighbours(node / 2)) {
      const float further =
          distance + std::max(kLeastLength, static_cast<float>(1 - x[node / 2] - x[u]));
      const std::uint32_t next = (2 * u) + (1 - (node % 2));
      if (further >= most || x[u] < kNegligible) continue;
      if (is_reached_.has(next) && distances_[next] <= further) continue;
      is_reached_.add(next);
      distances_[next] = further;
      parents_[next] = node;
      queue.emplace(further, next);
    }
  }
  return is_reached_.has((2 * v) + 1);
}

bool Separator::find_odd_cycle(LocalId v, const Buffer<double>& x, double excess, Rows& rows) {
  if (!reach_other_side(v, x, 1 - (2 * excess))) return false;
  // The walk may visit a vertex on both sides. What lies between is an odd cycle too, and shorter.
  std::vector<LocalId> cycle;
  marks_.clear();
  std::uint32_t node = (2 * v) + 1;
  for (; !marks_.has(node / 2); node = parents_[node]) {
    marks_.add(node / 2);
    cycle.push_back(node / 2);
  }
  cycle.erase(cycle.begin(), std::find(cycle.begin(), cycle.end(), node / 2));
  rows.push(cycle, cycle.size() / 2);
  return true;
}

}  // namespace disredu
