#pragma once

#include <array>
#include <optional>
#include <vector>

#include "graph/local_graph.hpp"

namespace disredu {

// What a set may use of two resources: its size, and its cost. Amounts may have any sign.
struct SideLimits {
  std::array<Span<const std::int64_t>, 2> usage;
  std::array<std::int64_t, 2> room{};
  // All room of the first must be used.
  bool is_first_exact = false;
  // What a unit of each is worth in weight. Good prices save work, and any give the same optimum.
  std::array<double, 2> prices{};
};

struct LimitedOutcome {
  // The heaviest set that was found within the limits, if one beats the given weight.
  std::optional<std::vector<LocalId>> members;
  // No set was left out for lack of work.
  bool is_complete = false;
};

// Dynamic programming over a whole graph with weights of any sign. It extends about `most_steps`
// partial sets at the most, and keeps those with the best bounds.
LimitedOutcome search_within_limits(const LocalGraph& graph, const SideLimits& limits,
                                    Weight to_beat, std::size_t most_steps);

}  // namespace disredu
