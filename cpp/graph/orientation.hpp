#pragma once

#include "comm/ask.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. For each local vertex, its neighbours that come later in an approximate degeneracy
// order, which does not depend on the number of ranks. None has more of them than 2.2 times the
// degeneracy.
Lists<LocalId> later_neighbours(Communicator& comm, const LocalGraph& graph);

}  // namespace disredu
