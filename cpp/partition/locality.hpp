#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// Collective, and its cost does not grow with the graph. Whether a fair part of a sample of the
// vertices lies on a cycle of length 3 or 4, beyond those that would by chance. A graph without
// them, unless it is very sparse, looks like a random one, where every assignment to ranks cuts
// most edges.
bool has_short_cycles(Communicator& comm, const LocalGraph& graph);

}  // namespace disredu
