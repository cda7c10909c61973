#pragma once

#include "construct/settings.hpp"
#include "reduce/reducer.hpp"

// Both are collective, and peel with the paper's rules among those that are set.
namespace disredu {

// How much the ranks peel before they agree on the next ratings.
enum class Batches : std::uint8_t {
  // Nearly the order of a single rank.
  kSmall,
  // For a set that will be repaired.
  kMedium,
  // For a thin border.
  kLarge,
  // The same, but the next batch waits while reductions still spread from rank to rank. For a graph
  // so sparse that the rules remove most of it, a step for each message.
  kPatient,
};

// Goes on with a stage of reduction until no vertex is left, or the monitor says to stop. Returns
// how many this rank has peeled.
std::int64_t peel(Communicator& comm, Reducer& reducer, const PeelSettings& settings,
                  Monitor& monitor, Batches batches);

// A set that is maximal unless there was no time to begin. If the graph `is_reduced`, the costly
// rules need no first try.
Mask peel_kernel(Communicator& comm, const LocalGraph& kernel, const PeelSettings& settings,
                 Monitor& monitor, Batches batches = Batches::kSmall, bool is_reduced = true);

}  // namespace disredu
