#pragma once

#include "solve/run.hpp"

namespace disredu {

// Collective. The rest of Method::kAuto, once the run's pipeline ends in a kernel that is not
// empty. Sets the solution's set, bound and history; the set may still lack maximality.
// `initial` is the caller's starting solution, already maximal, or null.
void search_kernel(Run& run, const Solution* initial, Solution& solution);

}  // namespace disredu
