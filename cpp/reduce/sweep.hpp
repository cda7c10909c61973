#pragma once

#include <memory>
#include <optional>

#include "graph/local_graph.hpp"
#include "reduce/lift_log.hpp"
#include "solve/monitor.hpp"

namespace disredu {

struct Swept {
  Csr kernel;
  std::unique_ptr<LiftLog> log;
  // This rank's shares.
  Weight offset = 0;
  Counters counters;
  std::int64_t work = 0;
};

// Collective. Applies Degree One, Neighborhood Removal and the simplicial rules in passes over the
// unchanged rows, for as long as that is cheaper than a working graph. A removed vertex only has
// its weight cleared, so a hub's row is hardly read. Nothing if too few vertices would go.
std::optional<Swept> sweep(Communicator& comm, const LocalGraph& graph, RuleSet rules,
                           Monitor& monitor);

}  // namespace disredu
