#pragma once

#include "graph/local_graph.hpp"
#include "graph/remainder.hpp"

namespace disredu {

// Collective. Whether what is `left` of the graph has few short cycles, which most rules need, and
// spreads so fast from each vertex that every assignment to ranks cuts many edges.
bool looks_random(Communicator& comm, const LocalGraph& graph, const Remainder& left);

}  // namespace disredu
