#pragma once

#include <vector>

#include "base/random.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// An order that passes over a connected graph as a line passes over a map.
struct SweepOrder {
  std::vector<LocalId> vertices;
  // The size of the frontier after each: the later vertices that have an earlier neighbour.
  std::vector<LocalId> widths;
};

// Distances from a few far-apart vertices serve as coordinates, and it tries directions in those.
// It gives up early on a graph whose frontier is far above `most_width`. Adds to `work`.
SweepOrder find_sweep_order(const LocalGraph& graph, LocalId most_width, Random& random,
                            std::int64_t& work);

}  // namespace disredu
