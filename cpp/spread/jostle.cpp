#include "spread/jostle.hpp"

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "spread/tuning.hpp"

namespace disredu {
namespace {

constexpr float kHeaviestPair = 1e9;
constexpr std::size_t kWeightsPerPoint = 64;
constexpr std::size_t kMostWeights = 1 << 22;

}  // namespace

// Finds the cheapest site for one point by branch and bound in the tree.
template <class Dimension>
class Jostle::Move {
 public:
  Move(Jostle& search, LocalId point, Dimension dimension)
      : search_(search),
        sites_(search.sites_),
        near_(search.neighbours_),
        dimension_(dimension),
        point_(point),
        limit_(search.limit_),
        per_limit_(1 / limit_),
        least_overlap_(tuning::jostle::kLeastOverlap),

        site_(search.at_[point]) {}

  // Returns whether the point is still too close to another.
  bool make() {
    using namespace tuning::jostle;
    const LocalId start = site_;
    std::uint8_t& unrest = search_.unrest_[point_];
    const double draw = search_.random_.unit();
    const double reach =
        kReach * (1 + (draw * draw * (1 + (unrest / 64.0)))) * std::max(dimension_ / 3.0, 1.0);
    reach_ = limit_ * reach * reach;
    look_around(start);
    const bool has_room = search_.room_[sites_.cell_of(start)] > limit_;
    cost_ = has_room ? cost_at(start, 0, near_.size()) : INFINITY;
    if (cost_ == 0) return false;
    if (unrest == UINT8_MAX) {
      // Weights alone cannot part two points that have no other neighbours.
      search_.put(point_, search_.random_site());
      unrest = 0;
      return true;
    }
    descend(0, 0, near_.size());
    if (cost_ > kLeastCostToJump) {
      const LocalId nearby = site_;
      look_around(search_.random_site());
      descend(0, 0, near_.size());
      if (site_ == nearby) {
        look_around(start);
      } else {
        unrest = 0;
      }
    }
    const auto growth = static_cast<float>(kGrowth + (kGrowthByUnrest * unrest++));
    if (site_ != start) search_.put(point_, site_);
    for (const Neighbour& other : near_) {
      float& weight = search_.weight_of(point_, other.point);
      if (between(sites_.place(site_), other.place, dimension_) <= limit_) {
        weight = std::min(weight * growth, kHeaviestPair);
        search_.wake(other.point);
      } else {
        weight = std::max(weight * static_cast<float>(kDecay), 1.0F);
      }
    }
    return cost_ > 0;
  }

 private:
  void look_around(LocalId site) {
    centre_ = sites_.place(site);
    near_.clear();
    const double sum = 1.001 * (std::sqrt(limit_) + std::sqrt(reach_));
    search_.for_each_near(0, centre_, sum * sum, dimension_, [&](LocalId other, double) {
      if (other == point_) return;
      near_.push_back({sites_.place(search_.at_[other]), search_.weight_of(point_, other), other});
    });
  }

  [[nodiscard]] double overlap(double distance) const {
    return distance <= limit_ ? least_overlap_ + 1 - (distance * per_limit_) : 0;
  }

  double cost_at(LocalId site, std::size_t first, std::size_t last) {
    double cost = 0;
    std::size_t i = first;
    for (; i < last && cost < cost_; ++i)
      cost += near_[i].weight * overlap(between(sites_.place(site), near_[i].place, dimension_));
    search_.work_ += (i - first) * work_of_distance(dimension_);
    return cost;
  }

  // What any site of the node costs at least.
  double floor_of(CellId node, std::size_t first, std::size_t last) {
    const Extent box = sites_.box(node);
    if (nearest(box, centre_, dimension_) > reach_ || search_.room_[node] <= limit_)
      return INFINITY;
    double cost = 0;
    for (std::size_t i = first; i < last; ++i)
      cost +=
          near_[i].weight * overlap(farthest(box, {near_[i].place, near_[i].place}, dimension_));
    search_.work_ += (2 + last - first) * work_of_distance(dimension_);
    return cost;
  }

  // The neighbours from `first` to `last` are those that reach the node's parent.
  void descend(CellId node, std::size_t first, std::size_t last) {
    check_interrupt_at(node + 1, (last - first) * dimension_);
    const Extent box = sites_.box(node);
    near_.resize(last + (last - first));
    std::size_t end = last;
    for (std::size_t i = first; i < last; ++i) {
      near_[end] = near_[i];
      end += nearest(box, near_[i].place, dimension_) <= limit_ ? 1 : 0;
    }
    search_.work_ += (2 + last - first) * work_of_distance(dimension_);
    const Sites::Node& own = sites_.node(node);
    if (own.right == 0) {
      for (LocalId site = own.first; site < own.last; ++site) {
        const double cost = cost_at(site, last, end);
        if (cost < cost_ && search_.room_[sites_.cell_of(site)] > limit_ &&
            between(sites_.place(site), centre_, dimension_) <= reach_) {
          cost_ = cost;
          site_ = site;
        }
      }
    } else {
      std::pair one(floor_of(node + 1, last, end), node + 1);
      std::pair other(floor_of(own.right, last, end), own.right);
      if (other.first < one.first || (other.first == one.first && (search_.random_.next() & 1)))
        std::swap(one, other);
      if (one.first < cost_) descend(one.second, last, end);
      if (other.first < cost_) descend(other.second, last, end);
    }
    near_.resize(last);
  }

  Jostle& search_;
  const Sites& sites_;
  Buffer<Neighbour>& near_;
  const Dimension dimension_;
  const LocalId point_;
  const double limit_;
  const double per_limit_;
  const double least_overlap_;
  double reach_ = 0;
  const double* centre_ = nullptr;
  LocalId site_;
  double cost_ = INFINITY;
};

Jostle::Jostle(const Terrain& terrain, std::uint64_t seed)
    : sites_(terrain.sites),
      room_(terrain.room),
      random_(seed),
      at_(terrain.count, kNoVertex),
      next_in_leaf_(terrain.count),
      loads_(sites_.nodes(), Load()),
      is_awake_(terrain.count, 0),
      unrest_(terrain.count, 0),
      ambition_(tuning::jostle::kMostAmbition) {
  std::size_t size = 1;
  while (size < std::min(kWeightsPerPoint * terrain.count, kMostWeights)) size *= 2;
  weights_.resize(size);
}

void Jostle::book(LocalId point, bool is_added) {
  CellId node = 0;
  while (true) {
    loads_[node].count += is_added ? 1 : -1;
    loads_[node].sum ^= point;
    expect(loads_[node].count > 0 || loads_[node].sum == 0, "an empty cell holds a point");
    const CellId right = sites_.node(node).right;
    if (right == 0) break;
    node = at_[point] < sites_.node(right).first ? node + 1 : right;
  }
  LocalId* link = &loads_[node].first_in_leaf;
  if (is_added) {
    next_in_leaf_[point] = std::exchange(*link, point);
  } else {
    while (*link != point) link = &next_in_leaf_[*link];
    *link = next_in_leaf_[point];
  }
}

void Jostle::put(LocalId point, LocalId site) {
  if (at_[point] != kNoVertex) book(point, false);
  at_[point] = site;
  book(point, true);
}

// Calls visit(point, distance), which may lower the reach.
template <class Dimension, class Visit>
void Jostle::for_each_near(CellId node, const double* place, const double& reach,
                           Dimension dimension, Visit&& visit) {
  const auto meet = [&](LocalId point) {
    work_ += 2 * work_of_distance(dimension);
    const double distance = between(sites_.place(at_[point]), place, dimension);
    if (distance <= reach) visit(point, distance);
  };
  const Load& load = loads_[node];
  if (load.count == 1) meet(load.sum);
  if (load.count <= 1) return;
  work_ += 2 * work_of_distance(dimension);
  if (nearest(sites_.box(node), place, dimension) > reach) return;
  if (const CellId right = sites_.node(node).right; right != 0) {
    for_each_near(node + 1, place, reach, dimension, visit);
    for_each_near(right, place, reach, dimension, visit);
  }
  for (LocalId point = load.first_in_leaf; point != kNoVertex; point = next_in_leaf_[point])
    meet(point);
}

void Jostle::keep_if_best() {
  double least = INFINITY;
  for (LocalId point = 0; point < at_.size(); ++point) {
    check_interrupt_at(point);
    least = std::min(least, room_[sites_.cell_of(at_[point])]);
    for_each_near(
        0, sites_.place(at_[point]), least, sites_.dimension(),
        [&](LocalId other, double distance) { least = other == point ? least : distance; });
  }
  if (least > best_.distance) best_ = {at_, least};
}

void Jostle::wake(LocalId point) {
  if (std::exchange(is_awake_[point], 1) == 0) awake_.push_back(point);
}

void Jostle::aim() {
  limit_ = best_.distance * (1 + (ambition_ < tuning::jostle::kLeastAmbition ? 0 : ambition_));
  moves_ = 0;
  std::fill(weights_.begin(), weights_.end(), 1.0F);
  for (LocalId point = 0; point < at_.size(); ++point) wake(point);
}

float& Jostle::weight_of(LocalId a, LocalId b) {
  const std::uint64_t pair = (std::uint64_t{std::min(a, b)} << 32) | std::max(a, b);
  return weights_[mix(pair) & (weights_.size() - 1)];
}

// Each half of a cell is as likely, so lonely sites are drawn about as often as crowds.
LocalId Jostle::random_site() {
  CellId node = 0;
  while (const CellId right = sites_.node(node).right) {
    const bool may_go_left = room_[node + 1] > limit_;
    node = may_go_left && (room_[right] <= limit_ || random_.below(2) == 0) ? node + 1 : right;
  }
  const Sites::Node& leaf = sites_.node(node);
  return leaf.first + random_.below(leaf.last - leaf.first);
}

void Jostle::start_from(const Buffer<LocalId>& sites) {
  for (LocalId point = 0; point < at_.size(); ++point) put(point, sites[point]);
  keep_if_best();
  aim();
}

std::int64_t Jostle::advance(std::int64_t work) {
  const auto patience = static_cast<std::int64_t>(tuning::jostle::kPatience * at_.size());
  work_ = 0;
  while (work_ < work) {
    if (awake_.empty()) {
      keep_if_best();
      if (moves_ < patience / 8)
        ambition_ = std::clamp(2 * ambition_, tuning::jostle::kLeastAmbition / 4,
                               tuning::jostle::kMostAmbition);
      if (moves_ > patience / 2) ambition_ /= 2;
      aim();
    } else if (moves_ > patience && ambition_ >= tuning::jostle::kLeastAmbition) {
      ambition_ /= 4;
      aim();
    }
    ++moves_;
    const std::size_t drawn = random_.below(awake_.size());
    const LocalId point = awake_[drawn];
    expect(is_awake_[point] != 0, "a point is listed as awake twice");
    const bool is_close = with_dimension(sites_.dimension(), [&](auto dimension) {
      return Move<decltype(dimension)>(*this, point, dimension).make();
    });
    if (is_close) continue;
    is_awake_[point] = 0;
    awake_[drawn] = awake_.back();
    awake_.pop_back();
  }
  return work_;
}

}  // namespace disredu
