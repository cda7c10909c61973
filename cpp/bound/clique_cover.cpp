#include "bound/clique_cover.hpp"

#include "bound/tuning.hpp"

namespace disredu {
namespace {

constexpr LocalId kVerticesPerClockReading = 256;
constexpr std::size_t kLongRow = 256;

}  // namespace

CliqueCover::CliqueCover(const LocalGraph& graph, Buffer<Weight> weights, Monitor& monitor)
    : graph_(graph), monitor_(monitor), uncovered_(std::move(weights)), clique_(graph) {
  uncovered_.resize(graph.size(), 0);
}

Weight CliqueCover::bound(Span<const LocalId> vertices) {
  Weight total = 0;
  for (const LocalId v : vertices) {
    const bool reads_clock =
        v % kVerticesPerClockReading == 0 || graph_.neighbours(v).size() >= kLongRow;
    const bool hurry = reads_clock ? monitor_.should_stop() : monitor_.stopped();
    for (int left = hurry ? 0 : tuning::relaxation::kCliquesPerVertex;
         left > 0 && uncovered_[v] > 0; --left) {
      clique_.begin(v, longest_row_beside(graph_, v),
                    [&](LocalId u) { return static_cast<double>(uncovered_[u]); });
      clique_.finish();
      Weight share = uncovered_[v];
      for (const LocalId u : clique_.members)
        share = left > 1 ? std::min(share, uncovered_[u]) : share;
      for (const LocalId u : clique_.members) uncovered_[u] -= share;
      total += share;
    }
    total += std::max<Weight>(std::exchange(uncovered_[v], 0), 0);
  }
  return total;
}

}  // namespace disredu
