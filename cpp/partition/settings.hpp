#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "base/buffer.hpp"

namespace disredu {

struct PlacementSettings {
  // Whether an input that is spread unevenly is first cut anew into ranges of equal edge count.
  bool rebalance = true;
  bool regroup = true;
  // The most vertices plus adjacency entries that regrouping may put on one rank; by default the
  // larger of 2^22 and twice an even share of the input.
  std::optional<std::int64_t> regroup_limit;
  bool partition = false;
  double imbalance = 0.03;
};

struct PlacementCounts {
  // The same on every rank.
  std::int64_t regroupings = 0;
  // The most vertices plus adjacency entries that regrouping put on a rank, as far as this one
  // knows.
  std::int64_t largest_share = 0;
};

// A whole graph on one rank, for a sequential partitioner.
struct CoarseGraph {
  Buffer<std::int64_t> offsets;
  Buffer<std::int64_t> neighbours;
  Buffer<std::int64_t> edge_weights;
  Buffer<std::int64_t> vertex_weights;
};

// Called on rank 0; returns a block for each vertex.
using Partitioner =
    std::function<std::vector<int>(const CoarseGraph&, int blocks, double imbalance)>;

}  // namespace disredu
