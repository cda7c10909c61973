#include "bound/cover_around.hpp"

#include <array>
#include <numeric>

#include "base/bit_cast.hpp"
#include "base/interrupt.hpp"
#include "base/vectorised.hpp"
#include "bound/clique_cover.hpp"

namespace disredu {
namespace {

// With the place that stands for all other vertices, they fill one mask.
constexpr std::size_t kMostNeighbours = 63;
// A hub ends a clique, so that its row is not read for each of its neighbours.
constexpr std::size_t kLongestReadRow = 256;
// So that a weight of 1 can be split.
constexpr int kFractionBits = 10;

class Spreader {
 public:
  Spreader(const LocalGraph& graph, const Mask& chosen, int shift)
      : graph_(graph), uncovered_(graph.size(), 0), scarcities_(graph.size(), 0) {
    const Buffer<Weight>& weights = graph.rows().weights;
    Mask places(graph.size(), kMostNeighbours);
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v);
      uncovered_[v] = weights[v] << shift;
      if (!chosen[v]) continue;
      centres_.push_back(v);
      const Span<const LocalId> row = neighbours_of(v);
      for (std::size_t i = 0; i < row.size(); ++i) places[row[i]] = i;
      for (const LocalId u : row) {
        scarcities_[u] += static_cast<float>(weights[v]);
        Bits met = 0;
        if (!graph.is_ghost(u) && graph.neighbours(u).size() <= kLongestReadRow) {
          for (const LocalId t : graph.neighbours(u)) met |= only(places[t]);
        }
        links_.push_back(met);
      }
      for (const LocalId u : row) places[u] = kMostNeighbours;
    }
    for (float& scarcity : scarcities_) scarcity = 1 / std::max(scarcity, 1.0F);
  }

  // Each centre gives its next part to one clique. Returns their sum.
  Weight pass(std::int64_t passes_left) {
    Weight given = 0;
    const Bits* links = links_.data();
    for (std::size_t c = 0; c < centres_.size(); ++c) {
      check_interrupt_at(c);
      const Span<const LocalId> row = neighbours_of(centres_[c]);
      const Weight part = std::max<Weight>(uncovered_[centres_[c]], 0) / passes_left;
      uncovered_[centres_[c]] -= part;
      given += part;
      // Positive floats compare as their bits do, and the last of those can carry the place.
      std::array<std::int32_t, kMostNeighbours> keys;  // NOLINT(*-member-init)
      Bits candidates = 0;
      for (std::size_t i = 0; i < row.size(); ++i) {
        const float need = static_cast<float>(uncovered_[row[i]]) * scarcities_[row[i]];
        keys[i] = (bits_as<std::int32_t>(need) & ~63) | static_cast<std::int32_t>(i);
        candidates |= Bits{need > 0} << i;
      }
      while (candidates != 0) {
        std::int32_t best = 0;
        for_each_bit(candidates, [&](int i) { best = std::max(best, keys[i]); });
        uncovered_[row[best & 63]] -= part;
        candidates &= links[best & 63];
      }
      links += row.size();
    }
    return given;
  }

  [[nodiscard]] std::int64_t entries() const { return static_cast<std::int64_t>(links_.size()); }
  Buffer<Weight> take_uncovered() { return std::move(uncovered_); }

 private:
  [[nodiscard]] Span<const LocalId> neighbours_of(LocalId centre) const {
    const Span<const LocalId> row = graph_.neighbours(centre);
    return {row.begin(), row.begin() + std::min(row.size(), kMostNeighbours)};
  }

  const LocalGraph& graph_;
  Buffer<Weight> uncovered_;
  // One over the weight of the centres around a vertex. One with few of them goes first.
  Buffer<float> scarcities_;
  Buffer<LocalId> centres_;
  // For each neighbour of each centre, the other neighbours that it is joined to.
  Buffer<Bits> links_;
};

}  // namespace

CoverAround cover_around(Communicator& comm, const LocalGraph& graph, const Mask& chosen,
                         std::int64_t passes, Monitor& monitor) {
  const Buffer<Weight>& weights = graph.rows().weights;
  const Weight total = comm.sum(std::accumulate(weights.begin(), weights.end(), Weight{0}));
  const int shift = std::min(kFractionBits, __builtin_clzll(total | 1) - 2);
  Spreader spreader(graph, chosen, shift);
  Weight given = 0;
  for (std::int64_t left = passes; left > 0; --left)
    given += vectorised([&] { return spreader.pass(left); });
  comm.count_work(graph.rows().arcs() + (passes * spreader.entries()));

  Buffer<Weight> uncovered = spreader.take_uncovered();
  Buffer<LocalId> contenders;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (chosen[v] || uncovered[v] > 0) contenders.push_back(v);
  }
  given += CliqueCover(graph, std::move(uncovered), monitor).bound(span_of(contenders));
  return {comm.sum(given) >> shift, std::move(contenders)};
}

}  // namespace disredu
