#pragma once

#include <cmath>
#include <cstring>

#include "comm/ask.hpp"
#include "items/traits.hpp"

// Items are vertices whose edges are not listed, but follow from what the items are.
namespace disredu {

// What all items of a problem look like in space.
struct Shape {
  // A cloud is the box around some points. Two conflict if any points in them would.
  enum class Kind : std::uint8_t { kNone, kPoints, kBoxes, kClouds };
  // How two points' own radii give the distance up to which they conflict. Arcs are angles on the
  // unit sphere, whose sum is then turned into a chord.
  enum class Radii : std::uint8_t { kNone, kLarger, kSum, kSumOfArcs };

  // They conflict at a Euclidean distance of at most `radius`.
  static Shape points(int dimension, double radius);
  // The last of the `width` numbers of each is its radius.
  static Shape points(int width, Radii radii, double largest_radius);
  // Lower, then upper coordinates. They conflict where their insides overlap.
  static Shape boxes(int dimension) { return {Kind::kBoxes, dimension}; }

  [[nodiscard]] bool has_place() const { return kind != Kind::kNone; }
  // Those of space. The radius, if there is one, is the next coordinate.
  [[nodiscard]] int axes() const { return dimension - (radii == Radii::kNone ? 0 : 1); }
  // Where the upper corner starts. A point is its own upper corner.
  [[nodiscard]] int upper() const { return kind == Kind::kPoints ? 0 : dimension; }
  [[nodiscard]] std::size_t width() const { return dimension + upper(); }
  [[nodiscard]] double centre(const double* place, int axis) const {
    return (place[axis] / 2) + (place[upper() + axis] / 2);
  }
  // Between the farthest corners.
  [[nodiscard]] double squared_distance(const double* a, const double* b) const {
    double sum = 0;
    for (int axis = 0; axis < axes(); ++axis) {
      const double gap = std::max(a[upper() + axis] - b[axis], b[upper() + axis] - a[axis]) * scale;
      sum += gap * gap;
    }
    return sum;
  }
  // The distance up to which points of these radii conflict, times `scale`.
  [[nodiscard]] double reach(double a, double b) const {
    // More than the rounding of two unit vectors.
    constexpr double kChordSlack = 2e-15;
    if (radii == Radii::kLarger) return std::max(a, b) * scale;
    if (radii == Radii::kSum || a + b >= M_PI || a + b == 0) return (a * scale) + (b * scale);
    return ((2 * std::sin((a + b) / 2)) + kChordSlack) * scale;
  }
  [[nodiscard]] bool meet(const double* a, const double* b) const {
    if (radii != Radii::kNone)
      return std::sqrt(squared_distance(a, b)) <= reach(a[axes()], b[axes()]);
    if (kind != Kind::kBoxes) return has_place() && squared_distance(a, b) <= limit;
    bool overlap = true;
    for (int axis = 0; axis < dimension; ++axis)
      overlap &= std::max(a[axis], b[axis]) < std::min(a[dimension + axis], b[dimension + axis]);
    return overlap;
  }

  Kind kind = Kind::kNone;
  int dimension = 0;
  // Points: a power of two that keeps squares in range, and the largest square of a conflict.
  double scale = 1;
  double limit = 0;
  Radii radii = Radii::kNone;
};

// Two items conflict if their places meet, if their traits are alike, or if they share an element.
// A set has only elements, and the group of any other item is its one element.
struct Items {
  [[nodiscard]] bool are_sets() const { return !shape.has_place() && !traits.exist(); }
  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(elements.size()); }
  [[nodiscard]] const double* place(LocalId v) const {
    return coordinates.data() + (v * shape.width());
  }
  // Takes each item's elements by their global ids, in any order and with any repeats.
  void set_elements(Span<const std::int64_t> offsets, Span<const GlobalId> ids);
  // Item i of the result is which[i].
  [[nodiscard]] Items select(Span<const LocalId> which) const;
  [[nodiscard]] bool conflict(LocalId a, LocalId b) const;

  Shape shape;
  Buffer<double> coordinates;
  // Each list is sorted, and holds positions in `element_ids`, which is sorted too.
  Lists<LocalId> elements;
  Buffer<GlobalId> element_ids;
  Traits traits = {};
};

template <class T>
Buffer<T> select(const Buffer<T>& values, Span<const LocalId> which) {
  Buffer<T> selected(which.size());
  for (std::size_t i = 0; i < which.size(); ++i) selected[i] = values[which[i]];
  return selected;
}

// The numbers below `count` that pass a test.
template <class Test>
Buffer<LocalId> those_with(std::size_t count, Test test) {
  Buffer<LocalId> passed;
  for (LocalId v = 0; v < count; ++v) {
    if (test(v)) passed.push_back(v);
  }
  return passed;
}

inline std::size_t count_in(const Mask& mask) {
  // A sum that fits a byte takes a whole vector of them at a time.
  constexpr std::size_t kBlock = 224;
  std::size_t count = 0;
  for (std::size_t first = 0; first < mask.size(); first += kBlock) {
    std::uint8_t own = 0;
    for (std::size_t v = first; v < std::min(first + kBlock, mask.size()); ++v)
      own += mask[v] != 0 ? 1 : 0;
    count += own;
  }
  return count;
}

inline Buffer<LocalId> those_in(const Mask& mask) {
  Buffer<LocalId> members(1 + count_in(mask));
  LocalId* next = members.data();
  for (std::size_t v = 0; next != &members.back(); ++v) {
    // Most of a sparse mask is skipped a word at a time.
    while (v % 8 == 0 && v + 8 < mask.size() && std::memcmp(&mask[v], "\0\0\0\0\0\0\0", 8) == 0)
      v += 8;
    *next = static_cast<LocalId>(v);
    next += mask[v] != 0 ? 1 : 0;
  }
  members.pop_back();
  return members;
}

inline Buffer<LocalId> all_below(std::size_t count) {
  return those_with(count, [](LocalId /*v*/) { return true; });
}

// For each number below `count`, the values that for_each(add) gives it by add(number, value).
template <class T, class ForEach>
Lists<T> grouped(std::size_t count, ForEach for_each) {
  Lists<T> lists;
  lists.offsets.assign(count + 2, 0);
  for_each([&](std::size_t number, T /*value*/) { ++lists.offsets[number + 2]; });
  for (std::size_t i = 2; i < count + 2; ++i) lists.offsets[i] += lists.offsets[i - 1];
  lists.items.resize(lists.offsets.back());
  for_each([&](std::size_t number, T value) { lists.items[lists.offsets[number + 1]++] = value; });
  lists.offsets.pop_back();
  return lists;
}

}  // namespace disredu
