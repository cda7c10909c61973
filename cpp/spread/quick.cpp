#include "spread/quick.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "spread/tuning.hpp"

namespace disredu {
namespace {

// Adds some of `count` evenly spaced sites. With more sites chosen, it adds a part of the same.
void fill_evenly(const Terrain& terrain, Buffer<LocalId>& chosen) {
  Mask is_taken(terrain.sites.size(), 0);
  for (const LocalId site : chosen) is_taken[site] = 1;
  for (std::uint64_t i = 0; chosen.size() < terrain.count; ++i) {
    const auto site = static_cast<LocalId>(i * terrain.sites.size() / terrain.count);
    if (is_taken[site] == 0) chosen.push_back(site);
  }
}

}  // namespace

FarthestFirst::FarthestFirst(const Terrain& terrain)
    : terrain_(terrain), room_(terrain.room), rooms_(1, room_[0]), bound_(room_[0]) {
  if (is_done() || !std::isinf(room_[0])) return;
  // The site furthest from any other lies on the rim.
  room_.take(terrain.sites.place(0));
  const LocalId rim = room_.roomiest(0);
  room_ = terrain.room;
  take(rim);
}

bool FarthestFirst::is_done() const {
  return taken() == terrain_.count || terrain_.count == terrain_.sites.size() || room_[0] == 0;
}

void FarthestFirst::take(LocalId site) {
  sites_.push_back(site);
  room_.take(terrain_.sites.place(site));
  rooms_.push_back(room_[0]);
  // Fewer balls than points cover all sites, so two points of any layout share a ball.
  if (taken() < terrain_.count) bound_ = std::min(bound_, 4 * room_[0] * kRoundingMargin);
}

void FarthestFirst::take_until(const std::function<bool()>& should_pause) {
  while (!is_done() && (taken() < kLeast || !should_pause())) take(room_.roomiest(0));
}

Buffer<LocalId> FarthestFirst::layout_from(std::size_t first) const {
  constexpr int kMostPasses = 8;
  const int dimension = terrain_.sites.dimension();
  const bool may_fit = dimension <= kFewAxes && (first < taken() || !is_done());
  // Half the distance leaves room for 2^dimension times as many, until the sites get scarce.
  const auto shrinkage = [&](double fitting) {
    return std::pow(fitting / terrain_.count, 2.0 / dimension);
  };
  double limit = rooms_[first] * shrinkage(1.0 + first);
  for (int pass = 0; pass < kMostPasses && may_fit; ++pass) {
    Buffer<LocalId> found = first_fit(terrain_, limit);
    if (found.size() == terrain_.count) return found;
    limit *= shrinkage(1.0 + found.size()) * std::pow(tuning::layouts::kFitCaution, 1 << pass);
  }
  Buffer<LocalId> chosen(sites_.begin(), sites_.begin() + first);
  fill_evenly(terrain_, chosen);
  return chosen;
}

Buffer<LocalId> first_fit(const Terrain& terrain, double limit) {
  Room room = terrain.room;
  room.cap(std::nextafter(limit, INFINITY));
  Buffer<LocalId> chosen;
  while (chosen.size() < terrain.count && room[0] > limit) {
    check_interrupt_at(chosen.size(), terrain.sites.dimension() * 256);
    chosen.push_back(room.roomiest(0));
    room.take(terrain.sites.place(chosen.back()));
  }
  return chosen;
}

BoundedLayout best_on_line(const Terrain& terrain) {
  const Sites& sites = terrain.sites;
  Buffer<LocalId> order;
  for (CellId node = 0; node < sites.nodes(); ++node) {
    const auto [first, last, last_equal, right] = sites.node(node);
    if (right != 0) continue;
    for (LocalId site = first; site < last; ++site) order.push_back(site);
    std::sort(order.end() - (last - first), order.end(),
              [&](LocalId a, LocalId b) { return *sites.place(a) < *sites.place(b); });
  }
  BoundedLayout best;
  Weight reached = 0;
  Weight bound = kMaxWeightSum;
  while (reached < bound) {
    check_interrupt();
    const Weight tried = reached + ((bound - reached) / 2);
    const double limit = square_of(tried);
    Buffer<LocalId> chosen;
    double least = INFINITY;
    double most_refused = 0;
    for (const LocalId site : order) {
      double room = terrain.room[sites.cell_of(site)];
      if (!chosen.empty())
        room = std::min(room, between(sites.place(site), sites.place(chosen.back()), 1));
      if (room <= limit) {
        most_refused = std::max(most_refused, room);
        continue;
      }
      least = std::min(least, room);
      chosen.push_back(site);
      if (chosen.size() == terrain.count) break;
    }
    if (chosen.size() == terrain.count) {
      reached = weight_of(least);
      best.sites = std::move(chosen);
    } else {
      // The sweep is the same for all limits from there to this one.
      bound = weight_of(most_refused);
    }
  }
  if (best.sites.empty()) fill_evenly(terrain, best.sites);
  best.bound = square_of(bound);
  return best;
}

Buffer<double> distances_from_centre(const Sites& sites) {
  std::vector<double> centre(sites.dimension(), 0);
  for (LocalId site = 0; site < sites.size(); ++site) {
    for (int axis = 0; axis < sites.dimension(); ++axis) centre[axis] += sites.place(site)[axis];
  }
  for (double& sum : centre) sum /= sites.size();
  Buffer<double> squares(sites.size());
  for (LocalId site = 0; site < sites.size(); ++site)
    squares[site] = between(sites.place(site), centre.data(), sites.dimension());
  return squares;
}

// The squares of all distances among k points sum to at most k times those from any centre.
double bound_by_centre(const Terrain& terrain) {
  if (terrain.count < 2) return INFINITY;
  Buffer<double> squares = distances_from_centre(terrain.sites);
  std::nth_element(squares.begin(), squares.end() - terrain.count, squares.end());
  const double sum = std::accumulate(squares.end() - terrain.count, squares.end(), 0.0);
  return 2 * sum / (terrain.count - 1) * kRoundingMargin;
}

}  // namespace disredu
