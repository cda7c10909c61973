#pragma once

#include "construct/settings.hpp"
#include "reduce/reducer.hpp"

// Both are collective, and peel with the paper's rules among those that are set.
namespace disredu {

// How much the ranks peel before they hear from each other.
enum class Batches : std::uint8_t {
  // Nearly the order of a single rank.
  kSmall,
  // Far fewer rounds, where the border is thin or the set will be repaired.
  kLarge,
};

struct PeelCounts {
  // This rank's share.
  std::int64_t peeled = 0;
};

// Goes on with a stage of reduction until no vertex is left, or the monitor says to stop.
PeelCounts peel(Communicator& comm, Reducer& reducer, const PeelSettings& settings,
                const Pace& pace, Monitor& monitor, Batches batches);

// A set that is maximal unless there was no time to begin. If the graph `is_reduced`, the costly
// rules need no first try.
Mask peel_kernel(Communicator& comm, const LocalGraph& kernel, const ReduceSettings& reduction,
                 const PeelSettings& settings, const Pace& pace, Monitor& monitor,
                 Batches batches = Batches::kSmall, bool is_reduced = true);

}  // namespace disredu
