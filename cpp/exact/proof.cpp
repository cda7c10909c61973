#include "exact/proof.hpp"

#include "bound/method.hpp"
#include "exact/method.hpp"

namespace disredu {

Proof::Proof(Team& team, Monitor& monitor)
    : team_(team),
      monitor_(monitor),
      components_(team.graph()),
      bounds_(components_.count(), kMaxWeightSum),
      closed_(components_.count(), 0) {}

void Proof::bound_components() {
  for (MakeBoundMethod* make : kBoundMethods) {
    const std::unique_ptr<BoundMethod> method = make(team_.graph(), monitor_);
    bound_ = 0;
    for (std::uint32_t c = 0; c < components_.count(); ++c) {
      if (!is_mine(c)) continue;
      bounds_[c] = std::min(bounds_[c], method->bound(components_.vertices(c)));
      bound_ += bounds_[c];
    }
  }
}

std::int64_t Proof::close_components(SearchState& state, std::int64_t budget) {
  const Buffer<Weight>& weights = team_.graph().rows().weights;
  std::vector<std::uint32_t> candidates;
  for (std::uint32_t c = 0; c < components_.count(); ++c) {
    if (is_mine(c) && !closed_[c] && components_.is_whole(c)) candidates.push_back(c);
  }
  std::stable_sort(candidates.begin(), candidates.end(), [&](std::uint32_t a, std::uint32_t b) {
    return components_.vertices(a).size() < components_.vertices(b).size();
  });

  Buffer<std::uint32_t> closing;
  Buffer<LocalId> entering;
  for (const std::uint32_t c : candidates) {
    const Span<const LocalId> vertices = components_.vertices(c);
    Weight weight = 0;
    for (const LocalId v : vertices) weight += state.in(v) ? weights[v] : 0;
    if (weight < bounds_[c]) {
      if (budget <= 0 || monitor_.should_stop()) continue;
      // A hard component must leave something for the others.
      std::int64_t allowance = c == candidates.back() ? budget : budget / 2;
      budget -= allowance;
      const auto best =
          solve_exactly({team_.graph(), vertices, state.chosen(), allowance, monitor_});
      budget += allowance;
      if (!best) continue;
      weight = 0;
      for (const LocalId v : *best) weight += weights[v];
      entering.insert(entering.end(), best->begin(), best->end());
    }
    bound_ -= std::exchange(bounds_[c], weight) - weight;
    closing.push_back(c);
  }

  // A best set is maximal, so it evicts every other vertex of its component.
  for (const LocalId v : team_.share_joined(std::move(entering))) {
    if (!state.in(v)) state.insert(v, [](LocalId /*flipped*/) {});
  }
  const auto count = static_cast<std::int64_t>(closing.size());
  for (const std::uint32_t c : team_.share_joined(std::move(closing))) closed_[c] = 1;
  return count;
}

Buffer<LocalId> Proof::open_vertices() const {
  Buffer<LocalId> open;
  for (std::uint32_t c = 0; c < components_.count(); ++c) {
    const Span<const LocalId> vertices = components_.vertices(c);
    if (!closed_[c]) open.insert(open.end(), vertices.begin(), vertices.end());
  }
  return open;
}

}  // namespace disredu
