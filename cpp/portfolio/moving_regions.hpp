#pragma once

#include "graph/stage.hpp"
#include "partition/multilevel.hpp"
#include "portfolio/spread.hpp"

namespace disredu {

// One rank's part of a distributed graph, with its surroundings fixed. No edge joins two regions,
// and every chosen vertex is in one, so any independent sets of them make one of the whole.
struct Region {
  std::unique_ptr<WholeGraph> whole;
  Mask chosen;
  // Leads from sets of all regions to the set of the whole.
  Stages way_back;
};

// Cuts a graph into regions around its best set, with other borders each time. Its functions are
// collective.
class MovingRegions {
 public:
  // Returns nothing if no regions within the limit leave enough of the graph free to change.
  static std::optional<MovingRegions> of(Spread& spread);

  // Nothing if a region would pass the limit this time.
  std::optional<Region> next(bool skips_unlikely);

 private:
  MovingRegions(Spread& spread, Clusters cells)
      : spread_(spread), cells_(std::move(cells)), random_(spread.context.seed) {}

  Blocks next_blocks();
  Blocks claims(bool skips_unlikely);
  Blocks free_vertices(bool skips_unlikely);

  Spread& spread_;
  Clusters cells_;
  Random random_;
  // Of the vertices that might have entered the set, those that were in a region the last time.
  double free_share_ = 0;
};

}  // namespace disredu
