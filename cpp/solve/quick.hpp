#pragma once

#include "solve/kernelizer.hpp"

// The paper's solvers, and the way from any set over the input to a maximal one. All functions are
// collective.
namespace disredu {

Candidate completed(Run& run, const LocalGraph& input, Mask chosen);

// Brings the run's deadline forward by the time that finishing a set will take. Under a short limit
// it offers greedy's set, if that costs little or is all that there is time for.
void reserve_time(Run& run, Pipeline& input);

// Offers the run the set that its method finds. For Method::kAuto, `search` takes over where a
// kernel is left, and returns a set over the input.
void find_set(Run& run, const LocalGraph& input, const std::optional<Blocks>& blocks,
              const std::function<Mask(Kernelizer&)>& search = {});

}  // namespace disredu
