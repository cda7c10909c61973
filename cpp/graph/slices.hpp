#pragma once

#include "graph/csr.hpp"

// For running several ranks on a graph that one process holds whole.
namespace disredu {

// Consecutive ranges of about equal load.
Distribution equal_load_ranges(const Csr& whole, int ranks);

// One rank's rows. They borrow their neighbours from `whole`, which must outlive them.
Csr slice_of(const Csr& whole, const Distribution& distribution, int rank);

}  // namespace disredu
