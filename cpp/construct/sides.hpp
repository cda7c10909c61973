#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// 1 for the heavier side, -1 for the other, and 0 where it is not known.
using Sides = Buffer<std::int8_t>;

// Collective. The local vertices' sides, if a graph that is otherwise random is bipartite or nearly
// so. If not, they are all 0, which is known after about the square root of the graph's size.
Sides find_sides(Communicator& comm, const LocalGraph& graph);

}  // namespace disredu
