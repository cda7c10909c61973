#pragma once

#include "base/monitor.hpp"
#include "spread/sites.hpp"

// Layouts and bounds that take no search.
namespace disredu {

struct BoundedLayout {
  Buffer<LocalId> sites;
  double bound = INFINITY;
};

// Takes the site with the most room each time, which gives at least half of the best distance. Once
// the monitor says to stop, it takes the rest at even steps through the tree.
BoundedLayout farthest_first(const Terrain& terrain, Monitor& monitor);

// The best layout in one dimension, whose distance is the bound.
BoundedLayout best_on_line(const Terrain& terrain);

// Points that are far from each other must be far from any centre. That tells most in many
// dimensions.
double bound_by_centre(const Terrain& terrain);

}  // namespace disredu
