#include "sift/spots.hpp"

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "sift/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::spots;

constexpr std::int64_t kWorkPerSpot = 48;

template <Shape::Kind kKind, int kDimension, class Body>
[[gnu::flatten]] void with_constant(const Shape& shape, Body& body) {
  body(Shape{kKind, kDimension, shape.scale, shape.limit});
}

// Calls body(shape). For the plane and the globe, its loops over the axes are unrolled.
template <class Body>
void with_shape(const Shape& shape, Body body) {
  using Kind = Shape::Kind;
  const bool is_plain = shape.kind == Kind::kPoints && shape.radii == Shape::Radii::kNone;
  if (is_plain && shape.dimension == 2) return with_constant<Kind::kPoints, 2>(shape, body);
  if (is_plain && shape.dimension == 3) return with_constant<Kind::kPoints, 3>(shape, body);
  if (shape.kind == Kind::kBoxes && shape.dimension == 2)
    return with_constant<Kind::kBoxes, 2>(shape, body);
  body(shape);
}

// The square of a point's reach to its equal, times that of the scale.
double squared_reach(const Shape& shape, const double* place) {
  if (shape.radii == Shape::Radii::kNone) return shape.limit;
  const double reach = shape.reach(place[shape.axes()], place[shape.axes()]);
  return reach * reach;
}

// Whether something between the corners could. For one item's own corners, whether it does.
bool covers(const Shape& shape, const double* low, const double* high, const double* spot) {
  // Less than a quarter by more than rounding could add to a distance.
  constexpr double kSquaredHalf = 0.25 - 1e-9;
  bool is_inside = true;
  double sum = 0;
  for (int axis = 0; axis < shape.axes(); ++axis) {
    is_inside &= low[axis] <= spot[axis];
    is_inside &= spot[axis] < high[axis];
    const double nearest = std::max(low[axis], std::min(spot[axis], high[axis]));
    const double gap = (nearest - spot[axis]) * shape.scale;
    sum += gap * gap;
  }
  if (shape.kind == Shape::Kind::kBoxes) return is_inside;
  return sum <= kSquaredHalf * squared_reach(shape, high);
}

// Keeps the values that pass, with no branch.
template <class T, class Test>
void filter(T* first, T*& last, Test test) {
  T* next = first;
  for (; first != last; ++first) {
    *next = *first;
    next += test(*next) ? 1 : 0;
  }
  last = next;
}

}  // namespace

Crowd::Crowd(const Index& all, Buffer<LocalId> members) : ids(std::move(members)) {
  const Items& items = all.items();
  places.resize(ids.size() * items.shape.width());
  with_shape(items.shape, [&](const Shape& shape) {
    for (std::size_t i = 0; i < ids.size(); ++i) {
      for (std::size_t k = 0; k < shape.width(); ++k)
        places[(i * shape.width()) + k] = items.coordinates[(ids[i] * shape.width()) + k];
    }
  });
  tree = KdTree(all.tree(), span_of(ids), places);
}

// Builds one clique after another from a crowd.
class Spots::Grower {
 public:
  Grower(const Spots& spots, const Crowd& crowd)
      : spots_(spots),
        crowd_(crowd),
        coordinates_(spots.index_.items().coordinates.data()),
        groups_(spots.groups_.data()),
        is_in_crowd_(spots.groups_.size(), 0),
        found_(crowd.ids.size() + 1) {
    for (const LocalId v : crowd.ids) is_in_crowd_[v] = 1;
  }

  [[nodiscard]] const double* place(const Shape& shape, LocalId v) const {
    return coordinates_ + (v * shape.width());
  }
  [[nodiscard]] bool conflict(const Shape& shape, LocalId u, LocalId v) const {
    const bool meet = shape.meet(place(shape, u), place(shape, v));
    const bool share = groups_[u] == groups_[v];
    return meet || (share && groups_[u] != kNoVertex);
  }

  // Its rivals in the crowd, but not those of a large group that lie elsewhere.
  Span<LocalId> rivals(const Shape& shape, LocalId v) {
    const double* own = place(shape, v);
    LocalId* const first = found_.data();
    LocalId* last =
        first + crowd_.tree.find(own, own + shape.upper(), crowd_.places.data(), first, work);
    for (LocalId* each = first; each != last; ++each) *each = crowd_.ids[*each];
    if (groups_[v] != kNoVertex) {
      const Span<const LocalId> mates = spots_.index_.holders(groups_[v]);
      const bool is_small = static_cast<std::int64_t>(mates.size()) <= kLargestGroup;
      for (const LocalId u : is_small ? mates : Span<const LocalId>()) {
        *last = u;
        last += is_in_crowd_[u] & (shape.meet(own, place(shape, u)) ? 0 : 1);
      }
    }
    if (is_in_crowd_[v]) filter(first, last, [&](LocalId u) { return u != v; });
    work += kWorkPerSpot + (2 * (last - first));
    return {first, last};
  }

  // The middle of what the members have in common, as far as boxes have anything.
  void append_centre(const Shape& shape, const Buffer<LocalId>& members, Buffer<double>& centres) {
    const int axes = shape.axes();
    common_.assign(axes, -INFINITY);
    common_.resize(2 * static_cast<std::size_t>(axes), INFINITY);
    const bool are_boxes = shape.kind == Shape::Kind::kBoxes;
    for (const LocalId v : members) {
      const double* own = place(shape, v);
      if (are_boxes && v != members[0] && !shape.meet(own, common_.data())) continue;
      const double half = are_boxes ? 0 : std::sqrt(squared_reach(shape, own)) / shape.scale / 2;
      for (int axis = 0; axis < axes; ++axis) {
        common_[axis] = std::max(common_[axis], own[axis] - half);
        common_[axes + axis] = std::min(common_[axes + axis], own[shape.upper() + axis] + half);
      }
    }
    for (int axis = 0; axis < axes; ++axis)
      centres.push_back((common_[axis] / 2) + (common_[axes + axis] / 2));
  }

  [[nodiscard]] bool is_over(const Shape& shape, LocalId v, const double* spot) const {
    return covers(shape, place(shape, v), place(shape, v) + shape.upper(), spot);
  }
  bool fits(const Shape& shape, LocalId v, bool is_over_spot) {
    const auto meets_all = [&](const Buffer<LocalId>& members) {
      const auto apart = std::find_if_not(members.begin(), members.end(),
                                          [&](LocalId u) { return conflict(shape, u, v); });
      work += 2 + (apart - members.begin());
      return apart == members.end();
    };
    return meets_all(outliers) && (is_over_spot || meets_all(covering));
  }

  // Ends the clique, and returns its number of outliers.
  LocalId write(Lists<LocalId>& cliques) {
    const auto count = static_cast<LocalId>(outliers.size());
    cliques.items.insert(cliques.items.end(), outliers.begin(), outliers.end());
    cliques.push(covering);
    expect_in_tests(
        [&] {
          const Span<const LocalId> all = cliques[cliques.size() - 1];
          return std::all_of(all.begin(), all.end(), [&](LocalId v) {
            return std::all_of(all.begin(), all.end(), [&](LocalId u) {
              return u == v || spots_.index_.items().conflict(u, v);
            });
          });
        },
        "two items around a spot do not conflict");
    outliers.clear();
    covering.clear();
    return count;
  }

  Buffer<LocalId> outliers;
  Buffer<LocalId> covering;
  std::int64_t work = 0;

 private:
  const Spots& spots_;
  const Crowd& crowd_;
  const double* coordinates_;
  const LocalId* groups_;
  Mask is_in_crowd_;
  Buffer<LocalId> found_;
  Buffer<double> common_;
};

Spots::Spots(Communicator& comm, const Index& index)
    : comm_(comm), index_(index), groups_(index.items().size(), kNoVertex) {
  for (LocalId v = 0; v < groups_.size(); ++v) {
    for (const LocalId element : index.items().elements[v]) groups_[v] = element;
  }
}

void Spots::add_overused(const Crowd& crowd, const Buffer<float>& uses, Random& random) {
  struct Choice {
    float key;
    LocalId item;
  };
  Grower grower(*this, crowd);
  Mask is_done(uses.size(), 0);
  Buffer<Choice> choices;
  Buffer<LocalId> clique;
  std::uint64_t seeds = 0;
  with_shape(index_.items().shape, [&](const Shape& shape) {
    for (const LocalId seed : crowd.ids) {
      if (is_done[seed] || random.unit() > kSeedsPerUse * uses[seed]) continue;
      const Span<LocalId> rivals = grower.rivals(shape, seed);
      check_interrupt_at(++seeds, rivals.size());
      choices.resize(rivals.size());
      for (std::size_t i = 0; i < rivals.size(); ++i)
        choices[i] = {uses[rivals[i]] * static_cast<float>(1 + random.unit()), rivals[i]};
      clique.assign(1, seed);
      double load = uses[seed];
      Choice* const first = choices.data();
      for (Choice* last = first + choices.size(); last != first;) {
        Choice* best =
            std::max_element(first, last, [](Choice a, Choice b) { return a.key < b.key; });
        const LocalId v = std::exchange(*best, *--last).item;
        clique.push_back(v);
        load += uses[v];
        grower.work += 4 + (2 * (last - first));
        filter(first, last, [&](Choice each) { return grower.conflict(shape, each.item, v); });
      }
      if (load < kLeastLoad) continue;
      grower.append_centre(shape, clique, centres_);
      for (const LocalId v : clique) {
        is_done[v] = 1;
        (grower.is_over(shape, v, centre(size())) ? grower.covering : grower.outliers).push_back(v);
      }
      outliers_.push_back(grower.write(cliques_));
    }
  });
  comm_.count_work(grower.work + static_cast<std::int64_t>(8 * crowd.ids.size()));
}

void Spots::complete(std::size_t first, const Crowd& crowd, const Buffer<float>& keys) {
  Grower grower(*this, crowd);
  Lists<LocalId> grown;
  with_shape(index_.items().shape, [&](const Shape& shape) {
    for (std::size_t spot = first; spot < size(); ++spot) {
      const Span<const LocalId> all = cliques_[spot];
      grower.outliers.assign(all.begin(), all.begin() + outliers_[spot]);
      grower.covering.assign(all.begin() + outliers_[spot], all.end());
      auto [open, last] = grower.rivals(shape, all[0]);
      check_interrupt_at(spot, last - open);
      // Two more members turn most away, with no branch.
      for (const LocalId member : {all[all.size() / 2], all[all.size() - 1]})
        filter(open, last, [&](LocalId v) { return grower.conflict(shape, v, member); });
      const auto is_over = [&](LocalId v) { return grower.is_over(shape, v, centre(spot)); };
      filter(open, last, [&](LocalId v) { return grower.fits(shape, v, is_over(v)); });
      std::sort(open, last, [&](LocalId a, LocalId b) { return keys[a] > keys[b]; });
      for (; open != last; ++open) {
        if (const bool is_inside = is_over(*open); grower.fits(shape, *open, is_inside))
          (is_inside ? grower.covering : grower.outliers).push_back(*open);
      }
      outliers_[spot] = grower.write(grown);
    }
  });
  comm_.count_work(grower.work + static_cast<std::int64_t>(4 * crowd.ids.size()));
  cliques_.offsets.resize(first + 1);
  cliques_.items.resize(cliques_.offsets.back());
  for (std::size_t i = 0; i < grown.size(); ++i) cliques_.push(grown[i]);
}

void Spots::keep(const Mask& is_kept) {
  const std::size_t axes = index_.items().shape.axes();
  const Buffer<LocalId> kept = those_in(is_kept);
  Lists<LocalId> cliques;
  Buffer<double> centres;
  for (const LocalId spot : kept) {
    cliques.push(cliques_[spot]);
    centres.insert(centres.end(), centre(spot), centre(spot) + axes);
  }
  cliques_ = std::move(cliques);
  centres_ = std::move(centres);
  outliers_ = select(outliers_, span_of(kept));
}

void Spots::pay(const Crowd& crowd, const Buffer<std::int64_t>& prices, Buffer<std::int64_t>& debts,
                Lists<LocalId>* payers) const {
  Buffer<LocalId> found(crowd.ids.size() + 1);
  std::size_t work = 0;
  with_shape(index_.items().shape, [&](const Shape& shape) {
    const auto place = [&](LocalId i) { return &crowd.places[i * shape.width()]; };
    for (std::size_t spot = 0; spot < size(); ++spot) {
      const double* const middle = centre(spot);
      LocalId* last = found.data();
      const std::size_t steps = crowd.tree.visit_leaves(
          [&](const double* bounds) {
            return prices[spot] > 0 && covers(shape, bounds, bounds + shape.dimension, middle);
          },
          [&](LocalId begin, LocalId end) {
            for (LocalId i = begin; i < end; ++i) {
              *last = i;
              last += (covers(shape, place(i), place(i) + shape.upper(), middle) ? 1 : 0) &
                      (debts[i] > 0 ? 1 : 0);
            }
          });
      check_interrupt_at(spot, steps);
      work += 8 + steps + (outliers_[spot] * static_cast<std::size_t>(last - found.data()));
      for (LocalId k = 0; k < outliers_[spot] && last != found.data(); ++k) {
        const LocalId outlier = cliques_[spot][k];
        const double* const own = index_.items().place(outlier);
        const LocalId group = groups_[outlier];
        filter(found.data(), last, [&](LocalId i) {
          const bool share = group != kNoVertex && groups_[crowd.ids[i]] == group;
          return ((shape.meet(place(i), own) ? 1 : 0) | (share ? 1 : 0)) != 0;
        });
      }
      for (const LocalId* each = found.data(); each != last; ++each) {
        debts[*each] -= prices[spot];
        if (payers != nullptr) payers->items.push_back(crowd.ids[*each]);
      }
      if (payers != nullptr) payers->end_list();
    }
  });
  comm_.count_work(static_cast<std::int64_t>(work + (4 * crowd.ids.size())));
}

}  // namespace disredu
