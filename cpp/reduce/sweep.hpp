#pragma once

#include <optional>

#include "base/monitor.hpp"
#include "graph/local_graph.hpp"
#include "reduce/counts.hpp"

namespace disredu {

// Collective. Applies Degree One, Neighborhood Removal and the simplicial rules in passes over the
// unchanged rows, for as long as that is cheaper than a working graph. A removed vertex only has
// its weight cleared, so a hub's row is hardly read. Nothing if too few vertices would go.
std::optional<Reduced> sweep(Communicator& comm, const LocalGraph& graph, RuleSet rules,
                             Monitor& monitor);

}  // namespace disredu
