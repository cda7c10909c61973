#include "component/best_set.hpp"

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "reduce/min_cut.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkPerCut = 256;
constexpr std::int64_t kWorkPerCutEntry = 24;

}  // namespace

BestSet::BestSet(const LocalGraph& graph, Mask chosen)
    : graph_(graph), chosen_(std::move(chosen)), places_(graph.locals(), kNoVertex) {
  for (LocalId v = 0; v < graph.locals(); ++v) weight_ += chosen_[v] * graph.rows().weights[v];
}

void BestSet::flip(Span<const LocalId> vertices) {
  for (const LocalId v : vertices) {
    chosen_[v] ^= 1;
    weight_ += chosen_[v] ? graph_.rows().weights[v] : -graph_.rows().weights[v];
  }
  version_ += vertices.empty() ? 0 : 1;
}

bool BestSet::is_independent_at(Span<const LocalId> vertices) const {
  const auto is_chosen = [&](LocalId v) { return chosen_[v] != 0; };
  return std::none_of(vertices.begin(), vertices.end(), [&](LocalId v) {
    const Span<const LocalId> row = graph_.neighbours(v);
    return is_chosen(v) && std::any_of(row.begin(), row.end(), is_chosen);
  });
}

std::int64_t BestSet::absorb(Span<const LocalId> other) {
  auto work = static_cast<std::int64_t>(other.size());
  Buffer<LocalId> involved;
  for (const LocalId v : other) {
    if (!chosen_[v]) involved.push_back(v);
  }
  const std::size_t newcomers = involved.size();
  if (newcomers == 0) return work;

  BipartiteGraph both;
  for (std::size_t i = 0; i < newcomers; ++i) {
    const Span<const LocalId> row = graph_.neighbours(involved[i]);
    work += static_cast<std::int64_t>(row.size());
    for (const LocalId u : row) {
      if (!chosen_[u]) continue;
      if (places_[u] == kNoVertex) {
        places_[u] = involved.size();
        involved.push_back(u);
      }
      both.right_neighbours.push_back(places_[u]);
    }
    both.left_offsets.push_back(both.right_neighbours.size());
  }
  for (const LocalId v : involved) {
    both.weights.push_back(graph_.rows().weights[v]);
    places_[v] = kNoVertex;
  }
  const Mask best = *solve_bipartite(both, [](std::int64_t /*work*/) {
    check_interrupt();
    return true;
  });
  Buffer<LocalId> changed;
  for (std::size_t i = 0; i < involved.size(); ++i) {
    if (best[i] != chosen_[involved[i]]) changed.push_back(involved[i]);
  }
  const Weight before = weight_;
  flip(span_of(changed));
  expect(weight_ >= before, "recombining has lost weight");
  expect_in_tests([&] { return is_independent_at(span_of(changed)); }, "a best set has an edge");
  const auto entries = static_cast<std::int64_t>(involved.size() + both.right_neighbours.size());
  return work + kWorkPerCut + (kWorkPerCutEntry * entries);
}

}  // namespace disredu
