#include "spread/quick.hpp"

#include <numeric>

#include "base/interrupt.hpp"

namespace disredu {
namespace {

// So many are taken even after a stop.
constexpr std::size_t kLeastFarthest = 8;

void fill_evenly(const Terrain& terrain, Buffer<LocalId>& chosen) {
  Mask is_taken(terrain.sites.size(), 0);
  for (const LocalId site : chosen) is_taken[site] = 1;
  const std::size_t open = terrain.sites.size() - chosen.size();
  const std::size_t missing = terrain.count - chosen.size();
  std::size_t credit = 0;
  for (LocalId site = 0; site < terrain.sites.size(); ++site) {
    if (is_taken[site] != 0) continue;
    credit += missing;
    if (credit < open) continue;
    credit -= open;
    chosen.push_back(site);
  }
}

// `room` is the most that the sites chosen so far leave.
void finish_in_haste(const Terrain& terrain, double room, Buffer<LocalId>& chosen) {
  constexpr int kMostPasses = 8;
  const int dimension = terrain.sites.dimension();
  double limit = room * std::pow((1.0 + chosen.size()) / terrain.count, 2.0 / dimension);
  for (int pass = 0; pass < kMostPasses && room > 0 && dimension <= kFewAxes; ++pass, limit /= 4) {
    Buffer<LocalId> found = first_fit(terrain, limit);
    if (found.empty()) continue;
    chosen = std::move(found);
    return;
  }
  fill_evenly(terrain, chosen);
}

}  // namespace

BoundedLayout farthest_first(const Terrain& terrain, Monitor& monitor) {
  const Sites& sites = terrain.sites;
  BoundedLayout layout = {{}, terrain.room[0]};
  if (terrain.count == sites.size()) {
    fill_evenly(terrain, layout.sites);
    return layout;
  }
  Room room = terrain.room;
  if (std::isinf(room[0])) {
    // The site furthest from any other lies on the rim.
    room.take(sites.place(0));
    layout.sites.push_back(room.roomiest(0));
    room = terrain.room;
    room.take(sites.place(layout.sites[0]));
  }
  while (layout.sites.size() < terrain.count) {
    // Fewer balls than points cover all sites, so two points of any layout share a ball.
    layout.bound = std::min(layout.bound, 4 * room[0] * kRoundingMargin);
    if (room[0] == 0 || (layout.sites.size() >= kLeastFarthest && monitor.should_stop())) {
      finish_in_haste(terrain, room[0], layout.sites);
    } else {
      layout.sites.push_back(room.roomiest(0));
      room.take(sites.place(layout.sites.back()));
    }
  }
  return layout;
}

Buffer<LocalId> first_fit(const Terrain& terrain, double limit) {
  Room room = terrain.room;
  room.cap(std::nextafter(limit, INFINITY));
  Buffer<LocalId> chosen;
  while (chosen.size() < terrain.count) {
    check_interrupt_at(chosen.size(), terrain.sites.dimension() * 256);
    if (room[0] <= limit) return {};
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
