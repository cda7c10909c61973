#pragma once

#include "solve/sifting.hpp"

namespace disredu {

// Collective. Bounds the run by cliques that are found with no list of edges. Each rank's items
// come by falling weight, and join the largest clique that they fit, or else start one and pay for
// it.
void bound_by_first_fit(Sifting& sifting);

}  // namespace disredu
