#pragma once

#include "graph/csr.hpp"

// For running several ranks on a graph that one process holds whole.
namespace disredu {

// Consecutive ranges of about equal load.
Distribution equal_load_ranges(const Csr& whole, int ranks);

// A copy of one rank's rows.
Csr slice_of(const Csr& whole, const Distribution& distribution, int rank);

}  // namespace disredu
