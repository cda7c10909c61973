#pragma once

#include <cstring>

#include "exact/dense_graph.hpp"

namespace disredu {

// Copies subgraphs out of a matrix of bits, whole words at a time. It is all in this header so that
// it is compiled for the caller's vector instructions.
class DenseCopier {
 public:
  // Reorders `ids`, and returns the rows of the subgraph on them, without weights. From the back,
  // each vertex has the highest degree among itself and those before it. So cliques grow from the
  // vertices that have fewest to choose from.
  const DenseGraph& ordered_subgraph(const DenseGraph& graph, std::vector<LocalId>& ids) {
    copy(graph, ids, unordered_);
    order_by_degeneracy();
    copy(unordered_, order_, ordered_);
    for (LocalId& v : order_) v = ids[v];
    ids.swap(order_);
    return ordered_;
  }

 private:
  static constexpr int kIdBits = 16;
  static constexpr std::int32_t kGone = -1;

  // Transposes each square of 64 by 64 bits in the block.
  template <std::size_t Step = 32>
  void transpose(std::size_t words) {
    constexpr Bits kLow = ~Bits{0} / (only(Step) + 1);
    for (std::size_t first = 0; first < 64; first += 2 * Step) {
      Bits* __restrict upper = &block_[first * words];
      Bits* __restrict lower = upper + (Step * words);
      for (std::size_t i = 0; i < Step * words; ++i) {
        const Bits swapped = ((upper[i] >> Step) ^ lower[i]) & kLow;
        upper[i] ^= swapped << Step;
        lower[i] ^= swapped;
      }
    }
    if constexpr (Step > 1) transpose<Step / 2>(words);
  }

  // Rows are easy to pick, and columns are not. But the matrix is symmetric, so the picked rows,
  // transposed, are the picked columns.
  void copy(const DenseGraph& from, const std::vector<LocalId>& ids, DenseGraph& to) {
    const std::size_t words = from.words();
    to.reset(ids.size());
    for (std::size_t word = 0; word < to.words(); ++word) {
      block_.assign(64 * words, 0);
      for (std::size_t i = 64 * word; i < std::min(64 * (word + 1), ids.size()); ++i) {
        for (std::size_t w = 0; w < words; ++w) block_[(i % 64 * words) + w] = from.row(ids[i])[w];
      }
      transpose(words);
      for (std::size_t i = 0; i < ids.size(); ++i)
        to.row(i)[word] = block_[(ids[i] % 64 * words) + (ids[i] / 64)];
    }
  }

  // A key is a degree with the vertex below it, so that one maximum gives both.
  void order_by_degeneracy() {
    const std::size_t halves = (unordered_.size() + 31) / 32;
    keys_.assign(32 * halves, kGone);
    std::int32_t best = kGone;
    for (std::size_t v = 0; v < unordered_.size(); ++v) {
      std::size_t degree = 0;
      for (std::size_t w = 0; w < unordered_.words(); ++w)
        degree += count_bits(unordered_.row(v)[w]);
      best = std::max(best, keys_[v] = static_cast<std::int32_t>((degree << kIdBits) | v));
    }
    order_.resize(unordered_.size());
    for (std::size_t end = order_.size(); end-- > 0;) {
      const LocalId v = order_[end] = best & first_bits(kIdBits);
      keys_[v] = kGone;
      best = lower_keys(unordered_.row(v), halves);
    }
  }

  // Returns the highest.
  std::int32_t lower_keys(const Bits* row, std::size_t halves) {
    using Lanes [[gnu::vector_size(32)]] = std::int32_t;
    constexpr Lanes kShifts = {0, 1, 2, 3, 4, 5, 6, 7};
    Lanes highest = Lanes{} + kGone;
    for (std::size_t half = 0; half < halves; ++half) {
      const Lanes bits = Lanes{} + static_cast<std::int32_t>(row[half / 2] >> (half % 2 * 32));
      for (int shift = 0; shift < 32; shift += 8) {
        Lanes keys;
        std::memcpy(&keys, &keys_[(32 * half) + shift], sizeof(keys));
        keys -= ((bits >> (kShifts + shift)) & 1) << kIdBits;
        std::memcpy(&keys_[(32 * half) + shift], &keys, sizeof(keys));
        highest = highest > keys ? highest : keys;
      }
    }
    std::int32_t best = kGone;
    for (int lane = 0; lane < 8; ++lane) best = std::max(best, highest[lane]);
    return best;
  }

  DenseGraph unordered_;
  DenseGraph ordered_;
  std::vector<Bits> block_;
  std::vector<std::int32_t> keys_;
  std::vector<LocalId> order_;
};

}  // namespace disredu
