#pragma once

#include <memory>

#include "graph/local_graph.hpp"
#include "graph/stage.hpp"

namespace disredu {

// For each local vertex, the rank that shall own it.
using Blocks = Buffer<int>;

// A vertex's share of memory and work: itself and its adjacency entries.
inline std::int64_t load_of(const Csr& rows, LocalId v) {
  return 1 + rows.offsets[v + 1] - rows.offsets[v];
}
inline std::int64_t load_of(const Csr& rows) { return rows.vertices() + rows.arcs(); }
inline std::int64_t scaled(std::int64_t load, double factor) {
  return static_cast<std::int64_t>(static_cast<double>(load) * factor);
}

// Collective. Consecutive ranges of equal load on the first `ranks` ranks.
Blocks even_ranges(Communicator& comm, const Csr& rows, int ranks);

struct Redistributed {
  Csr rows;
  std::unique_ptr<Stage> way_back;
};

// Collective. Sends every vertex to its block. Vertices that meet on a rank keep their order.
Redistributed redistribute(Communicator& comm, const LocalGraph& graph, Blocks blocks);

}  // namespace disredu
