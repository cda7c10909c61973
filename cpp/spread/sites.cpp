#include "spread/sites.hpp"

#include <numeric>
#include <queue>

#include "base/interrupt.hpp"

namespace disredu {
namespace {

// Boxes tell less in more dimensions, and take more memory.
constexpr LocalId kLeafSitesPerAxis = 4;
constexpr LocalId kMostLeafSites = 128;
// Beyond this, larger leaves save memory that matters.
constexpr LocalId kManySites = 1 << 20;
// Sites that crowd towards a point would make the tree as deep as they are many.
constexpr int kDeepestHalving = 40;

}  // namespace

Sites::Sites(int dimension, Buffer<double> coordinates)
    : dimension_(dimension),
      coordinates_(std::move(coordinates)),
      rows_(coordinates_.size() / dimension) {
  std::iota(rows_.begin(), rows_.end(), 0);
  if (size() > 0) build(0, size(), 0);
}

void Sites::build(LocalId first, LocalId last, int depth) {
  const CellId own = nodes();
  check_interrupt_at(own, (last - first) / 16);
  nodes_.push_back({first, last, last, 0});
  boxes_.resize(boxes_.size() + (2 * dimension_));
  double* low = &boxes_[std::size_t{own} * 2 * dimension_];
  double* high = low + dimension_;
  std::copy_n(place(first), dimension_, low);
  std::copy_n(place(first), dimension_, high);
  with_dimension(dimension_, [&](auto dimension) {
    for (LocalId site = first + 1; site < last; ++site) {
      for (int axis = 0; axis < dimension; ++axis) {
        low[axis] = std::min(low[axis], place(site)[axis]);
        high[axis] = std::max(high[axis], place(site)[axis]);
      }
    }
  });
  int axis = 0;
  for (int other = 1; other < dimension_; ++other) {
    if (high[other] - low[other] > high[axis] - low[axis]) axis = other;
  }
  if (low[axis] == high[axis]) nodes_[own].last = last = first + 1;
  const LocalId per_axis = kLeafSitesPerAxis * (size() > kManySites ? 4 : 1);
  if (last - first <= std::min(per_axis * dimension_, kMostLeafSites)) return;

  const double cut =
      depth < kDeepestHalving ? (low[axis] + high[axis]) / 2 : median(first, last, axis);
  const LocalId middle =
      partition(first, last, axis, std::max(cut, std::nextafter(low[axis], INFINITY)));
  build(first, middle, depth + 1);
  nodes_[own].right = nodes();
  build(middle, last, depth + 1);
}

double Sites::median(LocalId first, LocalId last, int axis) const {
  Buffer<double> keys(last - first);
  for (LocalId site = first; site < last; ++site) keys[site - first] = place(site)[axis];
  std::nth_element(keys.begin(), keys.begin() + (keys.size() / 2), keys.end());
  return keys[keys.size() / 2];
}

// Returns the first site that is not below the cut. Swapping always is faster than guessing wrong.
LocalId Sites::partition(LocalId first, LocalId last, int axis, double cut) {
  return with_dimension(dimension_, [&](auto dimension) {
    LocalId middle = first;
    for (LocalId site = first; site < last; ++site) {
      double* own = &coordinates_[std::size_t{site} * dimension];
      double* other = &coordinates_[std::size_t{middle} * dimension];
      const bool is_below = own[axis] < cut;
      for (int i = 0; i < dimension; ++i) std::swap(own[i], other[i]);
      std::swap(rows_[site], rows_[middle]);
      middle += is_below ? 1 : 0;
    }
    return middle;
  });
}

LocalId Room::roomiest(CellId cell) const {
  while (cell < sites_->nodes()) {
    const double most = room_[cell];
    sites_->for_each_part(cell, [&](CellId part) { cell = room_[part] == most ? part : cell; });
  }
  return cell - sites_->nodes();
}

void Room::take(const double* place) {
  if (sites_->size() == 0) return;
  with_dimension(sites_->dimension(), [&](auto dimension) { lower(0, place, dimension); });
}

template <class Dimension>
void Room::lower(CellId node, const double* place, Dimension dimension) {
  if (nearest(sites_->box(node), place, dimension) >= room_[node]) return;
  const auto [first, last, last_equal, right] = sites_->node(node);
  if (right != 0) {
    lower(node + 1, place, dimension);
    lower(right, place, dimension);
    room_[node] = std::max(room_[node + 1], room_[right]);
    return;
  }
  double most = 0;
  for (LocalId site = first; site < last_equal; ++site) {
    double& own = room_[sites_->cell_of(site)];
    own = std::min(own, between(sites_->place(site), place, dimension));
    most = std::max(most, own);
  }
  room_[node] = most;
}

Buffer<CellId> even_cells(const Terrain& terrain, double limit, std::size_t wanted,
                          Buffer<CellId> cells) {
  const Sites& sites = terrain.sites;
  std::priority_queue<std::pair<double, CellId>> open;
  const auto add = [&](CellId cell) {
    if (terrain.room[cell] <= limit) return;
    if (sites.is_single(cell)) {
      cells.push_back(cell);
    } else {
      open.emplace(sites.span(cell, cell), cell);
    }
  };
  for (const CellId cell : std::exchange(cells, {})) add(cell);
  for (std::size_t step = 0; !open.empty(); ++step) {
    check_interrupt_at(step);
    const CellId widest = open.top().second;
    open.pop();
    if (cells.size() + open.size() + 1 < wanted) {
      sites.for_each_part(widest, add);
    } else {
      cells.push_back(widest);
    }
  }
  // Cells that lie near each other then have near numbers.
  const auto start = [&](CellId c) {
    return c < sites.nodes() ? sites.node(c).first : c - sites.nodes();
  };
  std::sort(cells.begin(), cells.end(), [&](CellId a, CellId b) { return start(a) < start(b); });
  return cells;
}

}  // namespace disredu
