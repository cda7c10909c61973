#pragma once

#include <vector>

#include "base/bits.hpp"
#include "base/monitor.hpp"

namespace disredu {

inline constexpr std::size_t kMaxDenseVertices = 4096;

// A small graph with positive weights, as a matrix of bits.
class DenseGraph {
 public:
  void reset(std::size_t vertices) {
    weights.resize(vertices);
    words_ = (vertices + 63) / 64;
    bits_.assign(vertices * words_, 0);
  }

  [[nodiscard]] std::size_t size() const { return weights.size(); }
  void add_arc(std::size_t from, std::size_t to) {
    bits_[(from * words_) + (to / 64)] |= only(to % 64);
  }
  [[nodiscard]] bool has_arc(std::size_t from, std::size_t to) const {
    return (bits_[(from * words_) + (to / 64)] & only(to % 64)) != 0;
  }
  [[nodiscard]] std::uint32_t degree(std::size_t v) const {
    std::uint32_t count = 0;
    for (std::size_t i = 0; i < words_; ++i) count += count_bits(bits_[(v * words_) + i]);
    return count;
  }
  template <class Visit>
  void for_each_neighbour(std::size_t v, Visit&& visit) const {
    for (std::size_t i = 0; i < words_; ++i) {
      for_each_bit(bits_[(v * words_) + i], [&](int bit) { visit((64 * i) + bit); });
    }
  }

  std::vector<Weight> weights;

 private:
  std::size_t words_ = 0;
  std::vector<Bits> bits_;
};

struct DenseOutcome {
  // The heaviest independent set found that beats the given weight; else empty, and that weight.
  std::vector<LocalId> members;
  Weight weight = 0;
  // No set is heavier than this. It equals the weight once the search is complete.
  Weight bound = 0;
};

// Branch and bound on at most kMaxDenseVertices. Spends from `budget`, and gives up when that or
// the time runs out.
DenseOutcome search_dense(const DenseGraph& graph, Weight to_beat, std::int64_t& budget,
                          Monitor& monitor);

}  // namespace disredu
