#pragma once

#include <functional>

#include "spread/sites.hpp"

// Layouts and bounds that take no search.
namespace disredu {

// More than rounding can take from a bound that rests on exact geometry.
inline constexpr double kRoundingMargin = 1 + 1e-6;

struct BoundedLayout {
  Buffer<LocalId> sites;
  double bound = INFINITY;
};

// Takes the site with the most room each time, which gives at least half of the best distance.
class FarthestFirst {
 public:
  // So many are taken even after a stop.
  static constexpr std::size_t kLeast = 8;

  explicit FarthestFirst(const Terrain& terrain);

  void take_until(const std::function<bool()>& should_pause);
  [[nodiscard]] std::size_t taken() const { return sites_.size(); }
  [[nodiscard]] bool is_done() const;
  // That many of its sites, and the others by a quicker way.
  [[nodiscard]] Buffer<LocalId> layout_from(std::size_t first) const;
  [[nodiscard]] double bound() const { return bound_; }

 private:
  void take(LocalId site);

  const Terrain& terrain_;
  Room room_;
  Buffer<LocalId> sites_;
  // The most room that is left after each number of sites.
  Buffer<double> rooms_;
  double bound_;
};

// Takes the sites in the order of the tree, each if it is apart from those before. That packs them
// closer than farthest-first does. It returns fewer than are wanted if no more fit.
Buffer<LocalId> first_fit(const Terrain& terrain, double limit);

// The best layout in one dimension, whose distance is the bound.
BoundedLayout best_on_line(const Terrain& terrain);

// Each site's distance from the mean of all.
Buffer<double> distances_from_centre(const Sites& sites);

// Points that are far from each other must be far from any centre. That tells most in many
// dimensions.
double bound_by_centre(const Terrain& terrain);

}  // namespace disredu
