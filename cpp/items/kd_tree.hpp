#pragma once

#include "base/random.hpp"
#include "items/items.hpp"

namespace disredu {

// A k-d tree of points or boxes. Its cuts are drawn from a seed, so another seed gives other cuts.
class KdTree {
 public:
  // A node's items are consecutive in order(), and its left child follows it.
  struct Node {
    LocalId first;
    // The next node that is not below this one.
    LocalId after;
    int axis;
    double cut;
  };

  KdTree() = default;
  KdTree(const Shape& shape, const Buffer<double>& coordinates, std::uint64_t seed);
  // The tree of some of another's items, with its cuts. `positions` rise, and `sorted` are those
  // items' coordinates. It takes one pass over them.
  KdTree(const KdTree& whole, Span<const LocalId> positions, const Buffer<double>& sorted);

  // The items from left to right.
  [[nodiscard]] const Buffer<LocalId>& order() const { return order_; }
  // Where in that order the leaf starts that a place falls into.
  [[nodiscard]] LocalId locate(const double* place) const;
  // The largest nodes with at most that many items, and the leaves that have more.
  [[nodiscard]] Buffer<LocalId> parts(std::size_t most_items) const;
  [[nodiscard]] std::pair<LocalId, LocalId> range_of(LocalId node) const {
    return {nodes_[node].first, nodes_[nodes_[node].after].first};
  }
  // The lower and then the upper corner of all that is in a node.
  [[nodiscard]] const double* bounds_of(LocalId node) const {
    return &bounds_[std::size_t{node} * 2 * shape_.dimension];
  }

  // Writes the items that meet some part of the box from `low` to `high` to `found`, which has room
  // for one more than all. `sorted` are the coordinates in order(). Returns how many, and adds to
  // `work`.
  std::size_t find(const double* low, const double* high, const double* sorted, LocalId* found,
                   std::int64_t& work) const;
  // Calls visit(first, last) for the positions of each leaf whose bounds pass the test, as those of
  // all nodes above it do. Returns how many nodes and items that were.
  template <class Test, class Visit>
  std::size_t visit_leaves(Test test, Visit visit) const {
    std::size_t steps = 0;
    for (LocalId node = 0; node + 1 < nodes_.size(); ++steps) {
      if (!test(bounds_of(node))) {
        node = nodes_[node].after;
        continue;
      }
      if (is_leaf(node)) {
        steps += nodes_[node + 1].first - nodes_[node].first;
        visit(nodes_[node].first, nodes_[node + 1].first);
      }
      ++node;
    }
    return steps;
  }

 private:
  class Builder;

  [[nodiscard]] bool is_leaf(LocalId node) const { return nodes_[node].after == node + 1; }
  template <int kAxes, Shape::Kind kKind, bool kHasRadii = false>
  std::size_t find_as(const double* low, const double* high, const double* sorted, LocalId* found,
                      std::int64_t& work) const;

  Shape shape_;
  Buffer<LocalId> order_;
  // The last one only marks the end.
  Buffer<Node> nodes_ = {{0, 0, 0, 0}};
  Buffer<double> bounds_;
};

}  // namespace disredu
