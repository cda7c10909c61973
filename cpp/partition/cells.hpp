#pragma once

#include <optional>

#include "comm/ask.hpp"
#include "graph/stage.hpp"

// Hashed ids hide a graph's locality: every neighbour is a cache miss, and most are on other ranks.
// Cells are connected patches of the graph. Numbered cell by cell, it has its locality back.
namespace disredu {

struct GrownCells {
  // For each cell, this rank's vertices in it, in the order in which they were reached.
  Lists<LocalId> members;
  // And their adjacency entries.
  Buffer<EdgeId> arcs;
};

// Collective. Nothing if the graph is small, has locality already, or has none to be found. Nor if
// a rank has fewer adjacency entries than the graph has vertices, since each keeps a table of all.
// `load` is that of all ranks.
std::optional<GrownCells> grow_cells(Communicator& comm, const Csr& rows, std::int64_t load);

// Collective. Numbers the vertices cell by cell, and gives each rank whole cells. Nothing if one
// would get more load than `limit`. Rows keep their order, so they are no longer sorted.
std::optional<Step> move_cells(Communicator& comm, const Csr& rows, const GrownCells& cells,
                               std::int64_t limit);

}  // namespace disredu
