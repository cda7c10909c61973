#pragma once

#include "construct/settings.hpp"
#include "reduce/reducer.hpp"

// Both are collective, and peel with the paper's rules among those that are set.
namespace disredu {

// How much the ranks peel before they agree on the next ratings.
struct Batches {
  // Interface vertices of one batch may not see each other, so only one live vertex in this many
  // may be such.
  std::int64_t live_per_border_peel;
  // How far below the highest rating a batch reaches, in 64ths of a factor of two.
  std::int64_t buckets;
  // Whether the next batch waits while reductions still spread from rank to rank.
  bool awaits_rules = false;
};
// Nearly the order of a single rank.
inline constexpr Batches kSmallBatches = {128, 0};
// For a set that will be repaired.
inline constexpr Batches kMediumBatches = {48, 8};
// For a thin border.
inline constexpr Batches kLargeBatches = {8, 16};
// For a graph so sparse that the rules remove most of it, a step for each message.
inline constexpr Batches kPatientBatches = {8, 16, true};

// Goes on with a stage of reduction until no vertex is left, or the monitor says to stop. Returns
// how many this rank has peeled.
std::int64_t peel(Communicator& comm, Reducer& reducer, const PeelSettings& settings,
                  Monitor& monitor, Batches batches);

// A set that is maximal unless there was no time to begin. If the graph `is_reduced`, the costly
// rules need no first try.
Mask peel_kernel(Communicator& comm, const LocalGraph& kernel, const PeelSettings& settings,
                 Monitor& monitor, Batches batches = kSmallBatches, bool is_reduced = true);

}  // namespace disredu
