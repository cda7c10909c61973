#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// Collective. The local vertices that a few passes of belief propagation do not rule out, for a
// graph that looks like a tree from each vertex. They have few edges among them.
Buffer<LocalId> likely_vertices(Communicator& comm, const LocalGraph& graph);

}  // namespace disredu
