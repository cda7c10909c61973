#pragma once

#include <array>
#include <optional>
#include <vector>

#include "bound/rows.hpp"

namespace disredu {

// Amounts of the two resources that may be limited: size and cost. They may have any sign.
using Usage = std::array<std::int64_t, 2>;
inline Usage operator+(const Usage& a, const Usage& b) { return {a[0] + b[0], a[1] + b[1]}; }
// What a unit of each is worth in weight.
using Rates = std::array<long double, 2>;

// Such prices in whole multiples of 2^-shift, so that what they prove is evaluated exactly.
struct Tariff {
  // No amount is larger than `most`. Rates that would overflow are lowered.
  Tariff(const Rates& rates, const Usage& most);

  [[nodiscard]] Wide value(Weight weight, const Usage& usage) const {
    return (Wide{of_weight} * weight) - (prices[0] * usage[0]) - (prices[1] * usage[1]);
  }

  int shift = 60;
  std::int64_t of_weight;
  std::array<Wide, 2> prices{};
};

struct SideLimits {
  Buffer<Usage> usage;
  // What the empty set uses beyond the room.
  Usage excess;
  // All room of the first must be used.
  bool is_first_exact;
  // Good prices save work, and any give the same optimum.
  Tariff tariff;
};

struct LimitedOutcome {
  // The heaviest set that was found within the limits, if one beats the given weight.
  std::optional<std::vector<LocalId>> members;
  // No set was left out for lack of work.
  bool is_complete = false;
  // The partial sets and the nodes that it has made.
  std::size_t steps = 0;
};

// Dynamic programming over a whole graph with weights of any sign. It extends about `most_steps`
// partial sets at the most, and keeps those with the best bounds.
LimitedOutcome choose_within_limits(const LocalGraph& graph, const SideLimits& limits,
                                    Weight to_beat, std::size_t most_steps);

}  // namespace disredu
