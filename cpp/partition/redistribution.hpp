#pragma once

#include <memory>

#include "graph/local_graph.hpp"
#include "graph/stage.hpp"

namespace disredu {

// For each local vertex, the rank that shall own it.
using Blocks = Buffer<int>;

inline std::int64_t scaled(std::int64_t load, double factor) {
  return static_cast<std::int64_t>(static_cast<double>(load) * factor);
}

// Collective. Consecutive ranges of equal load on the first `ranks` ranks.
Blocks even_ranges(Communicator& comm, const Csr& rows, int ranks);

// Spreads that many blocks over all ranks, since those with near numbers share a machine's memory.
inline void space_evenly(Blocks& blocks, int count, int ranks) {
  for (int& block : blocks) block *= ranks / count;
}

// Collective. Sends every vertex to its block. Vertices that meet on a rank keep their order.
Step redistribute(Communicator& comm, const LocalGraph& graph, const Blocks& blocks);

}  // namespace disredu
