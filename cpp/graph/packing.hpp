#pragma once

#include "comm/ask.hpp"
#include "graph/build.hpp"

namespace disredu {

// Collective. The graph in which each rank's consecutive sets are its vertices, joined where they
// share an element. Elements are numbers from 0.
//
// Throws InputError, with the number of edges and before it allocates them, if a rank would hold
// more than `most_arcs` adjacency entries.
BuiltGraph build_from_sets(Communicator& comm, const Lists<GlobalId>& sets, std::int64_t most_arcs);

}  // namespace disredu
