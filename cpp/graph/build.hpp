#pragma once

#include "comm/communicator.hpp"
#include "graph/csr.hpp"

namespace disredu {

// One rank's consecutive adjacency lists as given, with loops, repeats and one-way edges.
struct Rows {
  Buffer<EdgeId> offsets{0};
  GlobalIds neighbours;

  [[nodiscard]] std::int64_t count() const { return static_cast<std::int64_t>(offsets.size()) - 1; }
};

// What it took to make a graph simple, summed over all ranks.
struct Cleanup {
  std::int64_t loops = 0;
  std::int64_t repeats = 0;
  std::int64_t one_way = 0;
};

// The rows are sorted and every weight is 1.
struct BuiltGraph {
  Csr csr;
  Cleanup cleanup;
  // This rank's vertices that had a loop.
  Buffer<LocalId> looped;
};

enum class Placement : std::uint8_t { kAsGiven, kBalanced };

// Whether a pair stands for an edge, or for one direction of it.
enum class Pairs : std::uint8_t { kEdges, kArcs };

// Throws InputError if that many ranks cannot hold the vertices. Allocates nothing.
void require_vertices_fit(GlobalId vertices, int ranks);

Distribution spread_evenly(GlobalId vertices, int ranks);

// Collective. Requires ids in range, and the type that ids_for() gives. Symmetric rows that stay
// where they are cost one pass and no exchange.
BuiltGraph build_from_rows(Communicator& comm, Rows rows, Placement placement);

// Collective. `ends` holds any share of the pairs, two ids each, with the same requirements.
BuiltGraph build_from_pairs(Communicator& comm, GlobalIds ends, Pairs meaning,
                            const Distribution& distribution);

// Collective. The same, with the rows balanced by edges.
BuiltGraph build_from_pairs(Communicator& comm, GlobalIds ends, Pairs meaning, GlobalId vertices);

// Collective. For edges that stay the caller's, and are not copied. Unless `starts` says where each
// rank's vertices begin, the rows are balanced.
BuiltGraph build_from_edges(Communicator& comm, Span<const GlobalId> ends, GlobalId vertices,
                            const std::optional<std::vector<GlobalId>>& starts);

}  // namespace disredu
