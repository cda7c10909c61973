#pragma once

#include <array>
#include <cstddef>
#include <numeric>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace disredu {

// What items are compared by, if they conflict for being too alike. Two of one label conflict at a
// similarity of at least the threshold: the cosine of two vectors, or the Tanimoto similarity of
// two sorted lists of bits. No vector is zero, and no list is empty.
struct Traits {
  enum class Kind : std::uint8_t { kNone, kFloats, kDoubles, kBits };

  [[nodiscard]] bool exist() const { return kind != Kind::kNone; }
  template <class T>
  [[nodiscard]] Span<const T> of(LocalId v) const {
    const std::byte* all = borrowed != nullptr ? borrowed : bytes.data();
    const auto at = [&](std::size_t i) { return static_cast<const void*>(all + offsets[i]); };
    return {static_cast<const T*>(at(v)), static_cast<const T*>(at(v + 1))};
  }
  // Item i of the result is which[i].
  [[nodiscard]] Traits select(Span<const LocalId> which) const;
  // Writes an item's vector, scaled to a length of 1.
  void direction(LocalId v, Buffer<double>& into) const;
  // The largest distance between the directions of two that conflict.
  [[nodiscard]] double chord() const;
  // Whether lists with that many bits in common, and that many in all, are alike.
  [[nodiscard]] bool are_enough(std::size_t common, std::size_t both_sizes) const {
    return static_cast<double>(common) >= threshold * static_cast<double>(both_sizes - common);
  }

  Kind kind = Kind::kNone;
  double threshold = 0;
  // In bytes.
  Buffer<std::int64_t> offsets;
  Buffer<GlobalId> labels;
  Buffer<std::byte> bytes;
  // In place of `bytes`, memory of the caller. It may be exchanged for an equal copy.
  mutable const std::byte* borrowed = nullptr;
  // How many may compare these items on one rank.
  int threads = 1;
};

// In several sums, since a compiler may not reorder one.
template <class Entry>
double sum_of_squares(std::size_t count, const Entry& entry) {
  std::array<double, 16> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= count; i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += entry(i + k) * entry(i + k);
  }
  double rest = 0;
  for (; i < count; ++i) rest += entry(i) * entry(i);
  return std::accumulate(sums.begin(), sums.end(), rest);
}

// The definition, with which every faster way agrees.
bool are_alike(const Traits& some, LocalId a, const Traits& others, LocalId b);

}  // namespace disredu
