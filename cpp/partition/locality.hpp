#pragma once

#include "graph/local_graph.hpp"
#include "graph/remainder.hpp"

namespace disredu {

// Collective, and its cost does not grow with the graph. Whether a fair part of a sample of the
// vertices lies on a cycle of length 3 or 4, beyond those that would by chance. A graph without
// them, unless it is very sparse, looks like a random one, where every assignment to ranks cuts
// most edges.
bool has_short_cycles(Communicator& comm, const LocalGraph& graph);

// Collective. Whether what is `left` of the graph has few short cycles, which most rules need, and
// is too dense for the others.
bool looks_random(Communicator& comm, const LocalGraph& graph, const Remainder& left);

}  // namespace disredu
