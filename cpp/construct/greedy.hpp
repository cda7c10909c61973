#pragma once

#include "comm/drivers.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. Extends the independent set `chosen` (empty: no vertex) to a maximal one among the
// vertices of weight >= 0. Heavier vertices go first, then lower ranks and ids, so the result does
// not depend on the number of ranks. Returns the adjacency entries visited.
std::int64_t extend_greedily(Communicator& comm, const LocalGraph& graph, const Pace& pace,
                             Mask& chosen);

// Collective. Makes any set independent: of two adjacent members, the lighter leaves.
void drop_conflicts(Communicator& comm, const LocalGraph& graph, Mask& chosen);

}  // namespace disredu
