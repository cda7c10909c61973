#pragma once

#include <cstdint>
#include <limits>

namespace disredu {

using GlobalId = std::int64_t;
using LocalId = std::uint32_t;
using EdgeId = std::int64_t;
using Weight = std::int64_t;

inline constexpr LocalId kNoVertex = std::numeric_limits<LocalId>::max();

// Local and ghost vertices of one rank. Border records keep their kind in an id's top two bits.
inline constexpr std::int64_t kMaxVerticesPerRank = std::int64_t{1} << 30;

// Adjacency entries of one rank; the working graph addresses them with 32 bits.
inline constexpr std::int64_t kMaxArcsPerRank = std::int64_t{3} << 30;

// The sum of all positive weights. One spare bit lets the rules add two such sums.
inline constexpr Weight kMaxWeightSum = (Weight{1} << 62) - 1;

// A view of consecutive elements, as std::span is in C++20.
template <class T>
struct Span {
  T* first = nullptr;
  T* last = nullptr;

  [[nodiscard]] T* begin() const { return first; }
  [[nodiscard]] T* end() const { return last; }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(last - first); }
  [[nodiscard]] bool empty() const { return first == last; }
  T& operator[](std::size_t index) const { return first[index]; }
};

template <class Container>
auto span_of(const Container& items) {
  return Span<const typename Container::value_type>{items.data(), items.data() + items.size()};
}

}  // namespace disredu
