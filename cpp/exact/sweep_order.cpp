#include "exact/sweep_order.hpp"

#include <cmath>

#include "base/interrupt.hpp"
#include "exact/tuning.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

using namespace tuning::sweeping;

constexpr std::size_t kLandmarks = 6;

using Coordinates = std::vector<double>;
using Direction = std::array<double, kLandmarks>;

Coordinates distances_from(const LocalGraph& graph, LocalId start) {
  Coordinates distances(graph.locals(), -1);
  std::vector<LocalId> reached = {start};
  distances[start] = 0;
  for (std::size_t i = 0; i < reached.size(); ++i) {
    for (const LocalId u : graph.neighbours(reached[i])) {
      if (distances[u] >= 0) continue;
      distances[u] = distances[reached[i]] + 1;
      reached.push_back(u);
    }
  }
  return distances;
}

Coordinates smoothed(const LocalGraph& graph, Coordinates values) {
  for (int pass = 0; pass < kSmoothingPasses; ++pass) {
    Coordinates means = values;
    for (LocalId v = 0; v < graph.locals(); ++v) {
      for (const LocalId u : graph.neighbours(v)) means[v] += values[u];
      means[v] /= static_cast<double>(load_of(graph.rows(), v));
    }
    values = std::move(means);
  }
  return values;
}

SweepOrder along(const LocalGraph& graph, const std::vector<Coordinates>& axes,
                 const Direction& direction) {
  std::vector<std::pair<double, LocalId>> keyed;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    keyed.emplace_back(0, v);
    for (std::size_t i = 0; i < kLandmarks; ++i) keyed[v].first += direction[i] * axes[i][v];
  }
  std::sort(keyed.begin(), keyed.end());
  SweepOrder order;
  Mask is_seen(graph.locals(), 0);
  LocalId width = 0;
  for (const auto& [key, v] : keyed) {
    width -= std::exchange(is_seen[v], 1);
    for (const LocalId u : graph.neighbours(v)) width += 1 - std::exchange(is_seen[u], 1);
    order.vertices.push_back(v);
    order.widths.push_back(width);
  }
  return order;
}

// The widest stretch counts most.
double cost_of(const SweepOrder& order) {
  double cost = 0;
  for (const double width : order.widths) {
    const double fourth = width * width * width * width;
    cost += fourth * fourth;
  }
  return cost;
}

}  // namespace

SweepOrder find_sweep_order(const LocalGraph& graph, LocalId most_width, Random& random,
                            std::int64_t& work) {
  const std::int64_t load = load_of(graph.rows());
  std::vector<Coordinates> axes;
  Coordinates nearest = distances_from(graph, random.below(graph.locals()));
  while (axes.size() < kLandmarks) {
    check_interrupt();
    const Coordinates distances =
        distances_from(graph, std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
    for (LocalId v = 0; v < graph.locals(); ++v)
      nearest[v] = axes.empty() ? distances[v] : std::min(nearest[v], distances[v]);
    axes.push_back(smoothed(graph, distances));
    work += (1 + kSmoothingPasses) * load / 2;
  }
  SweepOrder best;
  Direction best_direction{};
  for (int tried = 0; tried < kDirections; ++tried) {
    check_interrupt();
    if (tried >= kFirstDirections && *std::max_element(best.widths.begin(), best.widths.end()) >
                                         (tried < kRandomDirections ? 2 : 1) * most_width)
      break;
    Direction direction = best_direction;
    for (double& each : direction) {
      const double step = (2 * random.unit()) - 1;
      each = tried < kRandomDirections ? step : each + (kChange * step);
    }
    SweepOrder order = along(graph, axes, direction);
    work += (load / 2) + (std::int64_t{24} * graph.locals());
    if (tried == 0 || cost_of(order) < cost_of(best))
      std::tie(best, best_direction) = std::pair(std::move(order), direction);
  }
  return best;
}

}  // namespace disredu
