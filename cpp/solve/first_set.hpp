#pragma once

#include "solve/kernelizer.hpp"

namespace disredu {

// Collective. An independent set of the kernel for the search to start from. All ranks take part,
// even if regrouping has gathered the kernel on a few. It is empty if the run gives up.
Mask first_set(Run& run, const Form& kernel, bool is_random, bool may_copy);

// Collective. Nothing unless the input is large and resists the rules. Otherwise a set that may
// lack maximality. It is as heavy as reduce-and-peel's in less time, and grows while time is left.
std::optional<Mask> set_without_rules(Run& run, const LocalGraph& input);

// Collective, once the run has that set. A search would take long to set up there, and longer to
// get to its bounds, so this goes on while time is left and the gap closes quickly.
void narrow_gap_without_rules(Run& run, const LocalGraph& input);

}  // namespace disredu
