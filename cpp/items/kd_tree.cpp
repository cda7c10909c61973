#include "items/kd_tree.hpp"

#include <array>
#include <cmath>

#include "base/interrupt.hpp"

namespace disredu {
namespace {

constexpr LocalId kLeafItems = 24;
// A cut is the median of this many items, unless that leaves one side less than the given part.
constexpr std::size_t kSampleItems = 9;
constexpr LocalId kLeastPart = 16;

}  // namespace

class KdTree::Builder {
 public:
  Builder(KdTree& tree, const Buffer<double>& coordinates, std::uint64_t seed)
      : tree_(tree),
        shape_(tree.shape_),
        order_(tree.order_),
        coordinates_(coordinates),
        random_(seed),
        right_(order_.size()) {}

  void build(LocalId first, LocalId last) {
    add(first, last, [&](LocalId node, auto add_child) {
      const LocalId middle = split(tree_.nodes_[node], last);
      add_child([&] { build(first, middle); });
      add_child([&] { build(middle, last); });
    });
  }

  // Follows the cuts below a node of another tree, in which the items have those positions.
  void copy(const KdTree& whole, LocalId model, const LocalId* positions, LocalId first,
            LocalId last) {
    add(first, last, [&](LocalId node, auto add_child) {
      LocalId middle = 0;
      LocalId right = 0;
      for (;; model = middle == first ? right : model + 1) {
        right = whole.nodes_[model + 1].after;
        middle = std::lower_bound(positions + first, positions + last, whole.nodes_[right].first) -
                 positions;
        if (middle != first && middle != last) break;
      }
      tree_.nodes_[node].axis = whole.nodes_[model].axis;
      tree_.nodes_[node].cut = whole.nodes_[model].cut;
      add_child([&] { copy(whole, model + 1, positions, first, middle); });
      add_child([&] { copy(whole, right, positions, middle, last); });
    });
  }

 private:
  template <class Divide>
  void add(LocalId first, LocalId last, Divide divide) {
    const auto node = static_cast<LocalId>(tree_.nodes_.size());
    check_interrupt_at(last - first > 4096 ? 0 : node);
    tree_.nodes_.push_back({first, 0, 0, 0});
    tree_.bounds_.insert(tree_.bounds_.end(), shape_.dimension, INFINITY);
    tree_.bounds_.insert(tree_.bounds_.end(), shape_.dimension, -INFINITY);
    if (last - first <= kLeafItems) {
      for (LocalId i = first; i < last; ++i) widen(node, place(i), shape_.upper());
    } else {
      divide(node, [&](auto add_child) {
        const auto child = static_cast<LocalId>(tree_.nodes_.size());
        add_child();
        widen(node, tree_.bounds_of(child), shape_.dimension);
      });
    }
    tree_.nodes_[node].after = static_cast<LocalId>(tree_.nodes_.size());
  }

  [[nodiscard]] const double* place_of(LocalId v) const {
    return &coordinates_[v * shape_.width()];
  }
  [[nodiscard]] const double* place(LocalId i) const { return place_of(order_[i]); }

  void widen(LocalId node, const double* corners, int upper) {
    double* low = &tree_.bounds_[std::size_t{node} * 2 * shape_.dimension];
    double* high = low + shape_.dimension;
    for (int axis = 0; axis < shape_.dimension; ++axis) {
      low[axis] = std::min(low[axis], corners[axis]);
      high[axis] = std::max(high[axis], corners[upper + axis]);
    }
  }

  // The axis along which a sample is widest, counted in lengths of its boxes. Returns whether the
  // cut is meant to be uneven.
  bool choose_cut(Node& node, LocalId last) {
    std::array<const double*, kSampleItems> sample{};
    for (const double*& each : sample) each = place(node.first + random_.below(last - node.first));
    std::array<double, kSampleItems> centres{};
    const auto project = [&](int axis) {
      for (std::size_t i = 0; i < kSampleItems; ++i) centres[i] = shape_.centre(sample[i], axis);
    };
    double widest = -1;
    for (int axis = 0; axis < shape_.dimension; ++axis) {
      project(axis);
      double length = 0;
      for (const double* each : sample) length += each[shape_.upper() + axis] - each[axis];
      const auto [least, most] = std::minmax_element(centres.begin(), centres.end());
      const double width = (*most - *least) / (length > 0 ? length : 1);
      if (width > widest) std::tie(widest, node.axis) = std::pair(width, axis);
    }
    project(node.axis);
    std::nth_element(centres.begin(), centres.begin() + (kSampleItems / 2), centres.end());
    node.cut = centres[kSampleItems / 2];
    return cut_off_giants(node, last, sample.data(), widest);
  }

  // A few points that reach across their node would lead every question nearby down to their
  // leaves, so they get a node of their own.
  bool cut_off_giants(Node& node, LocalId last, const double* const* sample, double width) {
    if (shape_.radii == Shape::Radii::kNone || shape_.kind != Shape::Kind::kPoints) return false;
    const int axis = shape_.axes();
    double usual = width / 2;
    for (std::size_t i = 0; i < kSampleItems; ++i) usual = std::max(usual, sample[i][axis]);
    const auto reaches = [&](double factor) {
      return std::count_if(order_.begin() + node.first, order_.begin() + last,
                           [&](LocalId v) { return place_of(v)[axis] > factor * usual; });
    };
    if (usual == 0 || reaches(2) == 0 || reaches(1) > (last - node.first) / 4) return false;
    std::tie(node.axis, node.cut) = std::pair(axis, std::nextafter(usual, INFINITY));
    return true;
  }

  // Returns where the right side starts.
  LocalId split(Node& node, LocalId last) {
    const bool may_be_uneven = choose_cut(node, last);
    const auto key = [&, axis = node.axis](LocalId v) { return shape_.centre(place_of(v), axis); };
    LocalId middle = node.first;
    LocalId on_right = 0;
    for (LocalId i = node.first; i < last; ++i) {
      const LocalId v = order_[i];
      const bool is_left = key(v) < node.cut;
      order_[middle] = right_[on_right] = v;
      middle += is_left ? 1 : 0;
      on_right += is_left ? 0 : 1;
    }
    std::copy_n(right_.begin(), on_right, order_.begin() + middle);
    if (may_be_uneven || std::min(middle - node.first, on_right) > (last - node.first) / kLeastPart)
      return middle;
    middle = node.first + ((last - node.first) / 2);
    std::nth_element(order_.begin() + node.first, order_.begin() + middle, order_.begin() + last,
                     [&](LocalId a, LocalId b) { return key(a) < key(b); });
    node.cut = key(order_[middle]);
    return middle;
  }

  KdTree& tree_;
  const Shape shape_;
  Buffer<LocalId>& order_;
  const Buffer<double>& coordinates_;
  Random random_;
  Buffer<LocalId> right_;
};

KdTree::KdTree(const Shape& shape, const Buffer<double>& coordinates, std::uint64_t seed)
    : shape_(shape), order_(all_below(coordinates.size() / shape.width())), nodes_() {
  const auto count = static_cast<LocalId>(order_.size());
  if (count > 0) Builder(*this, coordinates, seed).build(0, count);
  nodes_.push_back({count, 0, 0, 0});
}

KdTree::KdTree(const KdTree& whole, Span<const LocalId> positions, const Buffer<double>& sorted)
    : shape_(whole.shape_), order_(all_below(positions.size())), nodes_() {
  const auto count = static_cast<LocalId>(order_.size());
  if (count > 0) Builder(*this, sorted, 0).copy(whole, 0, positions.begin(), 0, count);
  nodes_.push_back({count, 0, 0, 0});
}

LocalId KdTree::locate(const double* place) const {
  LocalId node = 0;
  while (nodes_.size() > 1 && !is_leaf(node)) {
    const bool is_left = shape_.centre(place, nodes_[node].axis) < nodes_[node].cut;
    node = is_left ? node + 1 : nodes_[node + 1].after;
  }
  return nodes_[node].first;
}

Buffer<LocalId> KdTree::parts(std::size_t most_items) const {
  Buffer<LocalId> found;
  for (LocalId node = 0; node + 1 < nodes_.size();) {
    const auto [first, last] = range_of(node);
    const bool is_part = last - first <= most_items || is_leaf(node);
    if (is_part) found.push_back(node);
    node = is_part ? nodes_[node].after : node + 1;
  }
  return found;
}

// Rounding is monotone, so the test that fails for a node's bounds fails for each of its items.
template <int kAxes, Shape::Kind kKind, bool kHasRadii>
std::size_t KdTree::find_as(const double* low, const double* high, const double* sorted,
                            LocalId* found, std::int64_t& work) const {
  const std::size_t axes = kAxes > 0 ? kAxes : shape_.axes();
  const std::size_t dimension = axes + (kHasRadii ? 1 : 0);
  const std::size_t upper = kKind == Shape::Kind::kPoints ? 0 : dimension;
  const auto meets = [&, shape = shape_](const double* other_low, const double* other_high) {
    bool overlaps = true;
    double sum = 0;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const double begin = std::max(low[axis], other_low[axis]);
      const double end = std::min(high[axis], other_high[axis]);
      overlaps &= begin < end;
      const double gap = (begin - std::min(begin, end)) * shape.scale;
      sum += gap * gap;
    }
    if (kHasRadii) return std::sqrt(sum) <= shape.reach(high[axes], other_high[axes]);
    return kKind == Shape::Kind::kBoxes ? overlaps : sum <= shape.limit;
  };
  std::size_t count = 0;
  const std::size_t tests =
      visit_leaves([&](const double* bounds) { return meets(bounds, bounds + dimension); },
                   [&](LocalId first, LocalId last) {
                     for (LocalId v = first; v < last; ++v) {
                       const double* place = sorted + (v * (dimension + upper));
                       found[count] = v;
                       count += meets(place, place + upper) ? 1 : 0;
                     }
                   });
  work += static_cast<std::int64_t>(tests * (dimension + 1) / 4);
  return count;
}

std::size_t KdTree::find(const double* low, const double* high, const double* sorted,
                         LocalId* found, std::int64_t& work) const {
  using Kind = Shape::Kind;
  auto finder = &KdTree::find_as<0, Kind::kClouds>;
  if (shape_.radii != Shape::Radii::kNone) {
    finder = shape_.kind == Kind::kClouds ? &KdTree::find_as<0, Kind::kClouds, true>
             : shape_.axes() == 2         ? &KdTree::find_as<2, Kind::kPoints, true>
                                          : &KdTree::find_as<0, Kind::kPoints, true>;
  } else if (shape_.kind == Kind::kBoxes) {
    finder = shape_.dimension == 2 ? &KdTree::find_as<2, Kind::kBoxes>
                                   : &KdTree::find_as<0, Kind::kBoxes>;
  } else if (shape_.kind == Kind::kPoints) {
    finder = shape_.dimension == 2   ? &KdTree::find_as<2, Kind::kPoints>
             : shape_.dimension == 3 ? &KdTree::find_as<3, Kind::kPoints>
                                     : &KdTree::find_as<0, Kind::kPoints>;
  }
  return (this->*finder)(low, high, sorted, found, work);
}

}  // namespace disredu
