#pragma once

#include <optional>
#include <vector>

#include "base/random.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// An order in which to eliminate a whole graph's vertices into tables.
struct EliminationPlan {
  std::vector<LocalId> order;
  // For each step, the later steps whose vertices its table depends on, in increasing order.
  std::vector<std::vector<LocalId>> scopes;
  // For each step, an earlier one with the same scope, to whose table it adds its own; or itself.
  std::vector<LocalId> homes;
  // Of all tables, and the most that are held at one time.
  double entries = 0;
  double bytes = 0;
};

// One try, of which the kind follows from its number. Nothing if its tables would have more entries
// than that. Adds to `work`.
std::optional<EliminationPlan> plan_elimination(const LocalGraph& graph, std::size_t number,
                                                double most_entries, Random& random,
                                                std::int64_t& work);

}  // namespace disredu
