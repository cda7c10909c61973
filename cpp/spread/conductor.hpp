#pragma once

#include "solve/run.hpp"
#include "spread/jostle.hpp"

namespace disredu {

// Collective. Shares the run among the local search and the proofs. A weight stands for a distance,
// as weight_of() says, and none is above that of `ceiling`. Rank 0's set is over all rows of the
// sites, and the others' are empty.
Solution search_for_layout(Run& run, const Terrain& terrain, double ceiling);

}  // namespace disredu
