#include "bound/clique_cover.hpp"

namespace disredu {
namespace {

// A vertex's last clique takes all its remaining weight, though the others may need less.
constexpr int kCliquesPerVertex = 4;
constexpr std::size_t kMaxScannedRow = 2048;
constexpr LocalId kVerticesPerClockReading = 256;
constexpr std::size_t kLongRow = 256;

}  // namespace

CliqueCover::CliqueCover(const LocalGraph& graph, Monitor& monitor)
    : graph_(graph), monitor_(monitor), uncovered_(graph.rows().weights), marks_(graph.size(), 0) {
  uncovered_.resize(graph.size(), 0);
}

// The other members of a clique around v, those with most left to cover first.
void CliqueCover::grow_clique(LocalId v) {
  clique_.clear();
  candidates_.clear();
  for (const LocalId u : graph_.neighbours(v)) {
    if (uncovered_[u] > 0) candidates_.push_back(u);
  }
  while (!candidates_.empty()) {
    const LocalId next =
        *std::max_element(candidates_.begin(), candidates_.end(),
                          [&](LocalId a, LocalId b) { return uncovered_[a] < uncovered_[b]; });
    clique_.push_back(next);
    const Span<const LocalId> row = graph_.neighbours(next);
    if (candidates_.size() == 1 || row.size() > kMaxScannedRow + graph_.neighbours(v).size())
      return;
    for (const LocalId u : candidates_) marks_[u] = 1;
    const std::size_t before = candidates_.size();
    for (const LocalId u : row) {
      if (marks_[u]) candidates_.push_back(u);
    }
    for (std::size_t i = 0; i < before; ++i) marks_[candidates_[i]] = 0;
    candidates_.erase(candidates_.begin(),
                      candidates_.begin() + static_cast<std::ptrdiff_t>(before));
  }
}

Weight CliqueCover::bound(Span<const LocalId> vertices) {
  Weight total = 0;
  for (const LocalId v : vertices) {
    const bool reads_clock =
        v % kVerticesPerClockReading == 0 || graph_.neighbours(v).size() >= kLongRow;
    const bool hurry = reads_clock ? monitor_.should_stop() : monitor_.stopped();
    for (int left = hurry ? 0 : kCliquesPerVertex; left > 0 && uncovered_[v] > 0; --left) {
      grow_clique(v);
      Weight share = uncovered_[v];
      for (const LocalId u : clique_) share = left > 1 ? std::min(share, uncovered_[u]) : share;
      for (const LocalId u : clique_) uncovered_[u] -= share;
      uncovered_[v] -= share;
      total += share;
    }
    total += std::max<Weight>(std::exchange(uncovered_[v], 0), 0);
  }
  return total;
}

}  // namespace disredu
