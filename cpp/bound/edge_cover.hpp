#pragma once

#include "base/monitor.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. A quick bound on a graph with positive weights, which does not depend on where the
// borders are. It spreads the weights over the edges, of which an independent set collects each
// share at most once. So it is only of use where there are few triangles. When the monitor says to
// stop, it may be weaker, but is still true.
Weight bound_by_edges(Communicator& comm, const LocalGraph& graph, Monitor& monitor);

}  // namespace disredu
