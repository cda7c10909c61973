#pragma once

#include <array>
#include <cstddef>

#include "base/bits.hpp"

namespace disredu {

// A set of up to 64 * Words indices.
template <std::size_t Words>
struct BitSet {
  std::array<Bits, Words> words{};

  void add(std::size_t v) { words[v / 64] |= only(v % 64); }
  void drop(std::size_t v) { words[v / 64] &= ~only(v % 64); }

  // -1 if it is empty.
  [[nodiscard]] int first() const {
    for (std::size_t i = 0; i < Words; ++i) {
      if (words[i] != 0) return static_cast<int>(64 * i) + lowest(words[i]);
    }
    return -1;
  }
  [[nodiscard]] std::size_t count() const {
    std::size_t total = 0;
    for (const Bits word : words) total += count_bits(word);
    return total;
  }
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (std::size_t i = 0; i < Words; ++i) {
      for_each_bit(words[i], [&](int bit) { visit(static_cast<int>(64 * i) + bit); });
    }
  }

  void operator|=(const BitSet& other) {
    for (std::size_t i = 0; i < Words; ++i) words[i] |= other.words[i];
  }
  void operator&=(const BitSet& other) {
    for (std::size_t i = 0; i < Words; ++i) words[i] &= other.words[i];
  }
  friend BitSet operator-(BitSet set, const BitSet& other) {
    for (std::size_t i = 0; i < Words; ++i) set.words[i] &= ~other.words[i];
    return set;
  }
};

}  // namespace disredu
