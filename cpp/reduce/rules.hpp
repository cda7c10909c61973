#pragma once

#include <functional>

#include "reduce/neighbourhood.hpp"
#include "reduce/workspace.hpp"

// Each function tries one family of rules around a live local vertex, and returns whether it
// changed the graph. docs/algorithms.md proves why each is safe at the border.
namespace disredu {

// Degree One and Neighborhood Removal.
bool reduce_cheaply(Workspace& space, LocalId v);
// V-Shape, and the simplicial rules for a triangle. Requires degree two.
bool reduce_degree_two(Workspace& space, LocalId v);

// Simplicial Vertex and Simplicial Weight Transfer.
bool reduce_simplicial(Workspace& space, Neighbourhood& around);
// The same, where N(v) is known to be a clique.
bool reduce_clique(Workspace& space, LocalId v);

bool reduce_basic_single_edge(Workspace& space, Neighbourhood& around);
bool reduce_extended_single_edge(Workspace& space, Neighbourhood& around);

bool reduce_neighborhood_folding(Workspace& space, Neighbourhood& around);
// Heavy Vertex and Generalized Neighborhood Folding.
bool reduce_by_subproblem(Workspace& space, Neighbourhood& around);

bool reduce_twins(Workspace& space, Neighbourhood& around);

// Passes over the whole graph.
void reduce_bipartite_components(Workspace& space, const std::function<bool()>& has_time);

// Replaces v and its independent neighbours `merged` by one vertex of weight w(merged) - w(v), and
// excludes v's other neighbours. Declines if that would touch the border or scan a hub.
bool fold(Workspace& space, Rule rule, LocalId v, Span<const LocalId> merged);

// The entries that copy_edges() scans.
std::int64_t copying_cost(Workspace& space, LocalId keeper, LocalId source);
// Joins `keeper` to every live neighbour of `source` that it does not have yet.
void copy_edges(Workspace& space, LocalId keeper, LocalId source);

}  // namespace disredu
