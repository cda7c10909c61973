#pragma once

#include "reduce/workspace.hpp"

// The changes that several rules share.
namespace disredu {

// Replaces v and its independent neighbours `merged` by one vertex of weight w(merged) - w(v), and
// excludes v's other neighbours. Declines if that would touch the border or scan a hub.
bool fold(Workspace& space, Rule rule, LocalId v, Span<const LocalId> merged);

// The entries that copy_edges() scans.
std::int64_t copying_cost(Workspace& space, LocalId keeper, LocalId source);
// Joins `keeper` to every live neighbour of `source` that it does not have yet.
void copy_edges(Workspace& space, LocalId keeper, LocalId source);

}  // namespace disredu
