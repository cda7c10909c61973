#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// Collective. The local vertices that their neighbours do not crowd out, for a graph with many
// triangles, where belief propagation would count each rival many times.
Buffer<LocalId> uncrowded_vertices(Communicator& comm, const LocalGraph& graph);

}  // namespace disredu
