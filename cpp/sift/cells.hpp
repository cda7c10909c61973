#pragma once

#include "items/conflicts.hpp"

namespace disredu {

// That of one place which stands for several. It meets another only if all of theirs do.
inline Shape merged_shape(Shape shape) {
  if (shape.kind == Shape::Kind::kPoints) shape.kind = Shape::Kind::kClouds;
  return shape;
}

// Boxes shrink to what they have in common, and points spread to a cloud.
inline void merge_into(double* merged, bool is_first, const Shape& shape, const double* place) {
  const double sign = shape.kind == Shape::Kind::kBoxes ? 1 : -1;
  for (int axis = 0; axis < shape.dimension; ++axis) {
    const int upper = shape.dimension + axis;
    const double high = place[shape.upper() + axis];
    merged[axis] =
        is_first ? place[axis] : sign * std::max(sign * merged[axis], sign * place[axis]);
    merged[upper] = is_first ? high : sign * std::min(sign * merged[upper], sign * high);
  }
}

// A smaller problem whose optimum is no lower. A rank's points or boxes of positive weight are
// divided into cells, within which all conflict. A cell weighs as much as its heaviest item, and
// two cells conflict only if all their items do. So every set gives a set of cells that is as
// heavy.
class Cells {
 public:
  // Each chosen item is a cell by itself, and the others are as large as can be. The weights must
  // not change.
  Cells(const Index& index, const Buffer<Weight>& weights, const Mask& chosen);

  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(cells_.size()); }
  // The heaviest is the first.
  [[nodiscard]] Span<const LocalId> members(LocalId cell) const {
    return {order_.data() + cells_[cell].first, order_.data() + cells_[cell].last};
  }
  [[nodiscard]] Buffer<LocalId> heaviest_members() const;
  [[nodiscard]] Items as_items() const;

  // Splits those cells into their heaviest item and two halves of the rest.
  void refine(const Mask& is_too_coarse);

 private:
  struct Range {
    LocalId first;
    LocalId last;
  };

  // Writes the place that stands for all in the range.
  void merge(Range range, double* place) const;
  // Adds the range as cells: as one, if it may be and can be.
  void add(Range range, bool may_be_whole);
  [[nodiscard]] LocalId halve(Range range);

  const Items& items_;
  const Buffer<Weight>& weights_;
  Shape shape_;
  Buffer<LocalId> order_;
  Buffer<Range> cells_;
  Buffer<double> scratch_;
};

}  // namespace disredu
