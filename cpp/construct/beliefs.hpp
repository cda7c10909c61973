#pragma once

#include "base/monitor.hpp"
#include "comm/drivers.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. A maximal set by belief propagation, for a graph that looks like a tree from each
// vertex. There it is far heavier than peeling's, and quicker. It makes do with the time that is
// left.
Mask follow_beliefs(Communicator& comm, const LocalGraph& graph, const Pace& pace,
                    Monitor& monitor);

}  // namespace disredu
