#pragma once

#include "items/conflicts.hpp"

namespace disredu {

// Collective. Whether the items lie on a line, and have no groups.
bool are_intervals(Communicator& comm, const Conflicts& conflicts);

// Collective. Their heaviest set, by dynamic programming from left to right. The ranks sort
// together, and then take turns.
Mask best_intervals(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights);

}  // namespace disredu
