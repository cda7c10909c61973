#pragma once

#include "base/monitor.hpp"
#include "spread/sites.hpp"

// Layouts and bounds that take no search.
namespace disredu {

// More than rounding can take from a bound that rests on exact geometry.
inline constexpr double kRoundingMargin = 1 + 1e-6;

struct BoundedLayout {
  Buffer<LocalId> sites;
  double bound = INFINITY;
};

// Takes the site with the most room each time, which gives at least half of the best distance. Once
// the monitor says to stop, it settles for a quicker layout.
BoundedLayout farthest_first(const Terrain& terrain, Monitor& monitor);

// Takes the sites in the order of the tree, each if it is apart from those before. That packs them
// closer than farthest-first does. Returns none unless they are enough.
Buffer<LocalId> first_fit(const Terrain& terrain, double limit);

// The best layout in one dimension, whose distance is the bound.
BoundedLayout best_on_line(const Terrain& terrain);

// Each site's distance from the mean of all.
Buffer<double> distances_from_centre(const Sites& sites);

// Points that are far from each other must be far from any centre. That tells most in many
// dimensions.
double bound_by_centre(const Terrain& terrain);

}  // namespace disredu
