#pragma once

#include "solve/kernelizer.hpp"

namespace disredu {

// Collective. An independent set of the kernel for the search to start from. All ranks take part,
// even if regrouping has gathered the kernel on a few. It is empty if the run gives up.
Mask first_set(Run& run, const Form& kernel, bool is_random, bool may_copy);

}  // namespace disredu
