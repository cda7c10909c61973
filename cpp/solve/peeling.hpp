#pragma once

#include "solve/kernelizer.hpp"

namespace disredu {

// Collective. Ends the last stage of reduction by excluding vertices on a guess, and reducing on.
// Returns a set over the input, which may lack maximality.
Mask peel_to_the_end(Run& run, Kernelizer& kernelizer);

}  // namespace disredu
