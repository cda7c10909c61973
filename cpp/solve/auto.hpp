#pragma once

#include "solve/answers.hpp"
#include "solve/kernelizer.hpp"

namespace disredu {

// Collective. The rest of Method::kAuto, once the kernelizer's pipeline ends in a kernel that is
// not empty. Sets the solution's bound and history, and returns a set over the input that may still
// lack maximality. `initial` is the caller's starting set, or null.
Mask search_kernel(Run& run, Kernelizer& kernelizer, Answers& answers, const Candidate* initial,
                   Solution& solution);

}  // namespace disredu
