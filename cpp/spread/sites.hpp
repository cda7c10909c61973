#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>
#include <utility>

#include "base/bit_cast.hpp"
#include "base/buffer.hpp"
#include "base/types.hpp"

// A site is a point that may be chosen. In this folder every distance is squared, and two sites are
// apart if their distance is above the `limit`.
namespace disredu {

// A node of the tree, or past the nodes a single site.
using CellId = std::uint32_t;

// A Run ranks sets by a weight. The bits of doubles from 0 to 1 have their order, and are in range.
inline Weight weight_of(double square) { return std::min(bits_as<Weight>(square), kMaxWeightSum); }

inline double square_of(Weight weight) {
  return weight == kMaxWeightSum ? INFINITY : bits_as<double>(weight);
}

// With more, boxes tell little about the distances of the sites in them.
inline constexpr int kFewAxes = 5;

struct Extent {
  const double* low;
  const double* high;
};

// Four sums run side by side, which is several times as fast in many dimensions.
template <class Dimension, class Gap>
double sum_of_squares(Dimension dimension, Gap gap) {
  const auto square = [&](int axis) { return gap(axis) * gap(axis); };
  int axis = 0;
  std::array<double, 4> sums = {};
  for (; axis + 4 <= dimension; axis += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += square(axis + lane);
  }
  double sum = axis == 0 ? square(axis++) : (sums[0] + sums[2]) + (sums[1] + sums[3]);
  for (; axis < dimension; ++axis) sum += square(axis);
  return sum;
}

template <class Dimension>
double between(const double* a, const double* b, Dimension dimension) {
  return sum_of_squares(dimension, [&](int axis) { return a[axis] - b[axis]; });
}

// Rounding keeps order, so these two bound the distances of sites exactly as those are computed.
template <class Dimension>
double farthest(Extent a, Extent b, Dimension dimension) {
  return sum_of_squares(dimension, [&](int axis) {
    return std::max(a.high[axis] - b.low[axis], b.high[axis] - a.low[axis]);
  });
}

template <class Dimension>
double nearest(Extent box, const double* place, Dimension dimension) {
  return sum_of_squares(dimension, [&](int axis) {
    return place[axis] - std::min(std::max(place[axis], box.low[axis]), box.high[axis]);
  });
}

// Of one such distance, in the units of a Meter.
constexpr std::size_t work_of_distance(int dimension) { return 2 + (dimension / 5); }

// Calls body(dimension), with a constant for the plane and the globe.
template <class Body>
auto with_dimension(int dimension, Body body) {
  if (dimension == 2) return body(std::integral_constant<int, 2>());
  if (dimension == 3) return body(std::integral_constant<int, 3>());
  return body(dimension);
}

// The sites, in the order of a tree whose nodes are halved along their longest side. That keeps the
// cells round, however unevenly the sites lie.
class Sites {
 public:
  // The left child follows its parent.
  struct Node {
    LocalId first;
    LocalId last;
    // If all its sites are equal, `last` comes after the first, and the others go on to here.
    LocalId last_equal;
    // 0 for a leaf.
    CellId right;
  };

  Sites(int dimension, Buffer<double> coordinates);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(rows_.size()); }
  [[nodiscard]] const double* place(LocalId site) const {
    return &coordinates_[std::size_t{site} * dimension_];
  }
  // Where it stood among the coordinates as given.
  [[nodiscard]] LocalId row_of(LocalId site) const { return rows_[site]; }

  [[nodiscard]] CellId nodes() const { return static_cast<CellId>(nodes_.size()); }
  [[nodiscard]] const Node& node(CellId cell) const { return nodes_[cell]; }
  [[nodiscard]] CellId cell_of(LocalId site) const { return nodes() + site; }
  [[nodiscard]] bool is_single(CellId cell) const {
    return cell >= nodes() || nodes_[cell].last == nodes_[cell].first + 1;
  }
  [[nodiscard]] Extent box(CellId node) const {
    const double* low = &boxes_[std::size_t{node} * 2 * dimension_];
    return {low, low + dimension_};
  }
  [[nodiscard]] Extent extent(CellId cell) const {
    return cell < nodes() ? box(cell) : Extent{place(cell - nodes()), place(cell - nodes())};
  }
  // No two of their sites are further apart.
  [[nodiscard]] double span(CellId a, CellId b) const {
    return farthest(extent(a), extent(b), dimension_);
  }
  template <class Visit>
  void for_each_part(CellId node, Visit&& visit) const {
    const auto [first, last, last_equal, right] = nodes_[node];
    if (right != 0) {
      visit(node + 1);
      visit(right);
    } else {
      for (LocalId site = first; site < last; ++site) visit(cell_of(site));
    }
  }

 private:
  void build(LocalId first, LocalId last, int depth);
  LocalId partition(LocalId first, LocalId last, int axis, double cut);
  [[nodiscard]] double median(LocalId first, LocalId last, int axis) const;

  int dimension_;
  Buffer<double> coordinates_;
  Buffer<LocalId> rows_;
  Buffer<Node> nodes_;
  Buffer<double> boxes_;
};

// The room of a site is its distance to the nearest place that is taken. That of a cell is the most
// of its sites.
class Room {
 public:
  explicit Room(const Sites& sites)
      : sites_(&sites), room_(std::size_t{sites.nodes()} + sites.size(), INFINITY) {}

  [[nodiscard]] double operator[](CellId cell) const { return room_[cell]; }
  [[nodiscard]] LocalId roomiest(CellId cell) const;
  void take(const double* place);
  void cap(double most) {
    for (double& each : room_) each = std::min(each, most);
  }

 private:
  template <class Dimension>
  void lower(CellId node, const double* place, Dimension dimension);

  const Sites* sites_;
  Buffer<double> room_;
};

// What every search reads: `count` sites are wanted, apart from each other and from all that
// stands.
struct Terrain {
  const Sites& sites;
  const Room& room;
  LocalId count;
};

// The cells that have more room than the limit. The widest are split until there are `wanted`.
Buffer<CellId> even_cells(const Terrain& terrain, double limit, std::size_t wanted,
                          Buffer<CellId> cells = {0});

}  // namespace disredu
