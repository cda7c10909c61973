#pragma once

#include "solve/kernelizer.hpp"

namespace disredu {

// Collective. An independent set of the kernel for the search to start from. All ranks take part,
// even if regrouping has gathered the kernel on a few. It is empty if the run gives up.
Mask first_set(Run& run, const Form& kernel, bool is_random, bool may_copy);

// Collective. Whether that multiple of the time since `start` is left.
bool has_time_for(Run& run, double multiple, double start);

// Collective. Nothing unless the input is large and resists the rules. Otherwise a set that may
// lack maximality. It is as heavy as reduce-and-peel's in less time, and grows while time is left.
std::optional<Mask> set_without_rules(Run& run, const LocalGraph& input);

}  // namespace disredu
