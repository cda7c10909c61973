#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// Collective. Extends the clique `chosen` (empty: no vertex) to a maximal one among the vertices of
// weight >= 0. Vertices of higher priority go first, then those of higher degree and lower id, so
// the result does not depend on the number of ranks. It reads no row twice, and returns the entries
// that it has read.
std::int64_t extend_clique(Communicator& comm, const LocalGraph& graph,
                           const Buffer<Weight>& priorities, Mask& chosen);

}  // namespace disredu
