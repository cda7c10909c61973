#pragma once

#include "solve/sifting.hpp"

// Where points or boxes weigh about the same, the densest packing wins. All is collective.
namespace disredu {

bool are_weights_even(Sifting& sifting);

// Offers the run the sets of one sweep and of a lattice.
void lay_out(Sifting& sifting);
// And those of sweeps in other directions, for at most about that cost.
void sweep_again(Sifting& sifting, double allowance);

}  // namespace disredu
