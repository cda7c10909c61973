#pragma once

#include "solve/run.hpp"

namespace disredu {

// Collective. Method::kAuto on a graph of positive weights. The run's sets are over `input`.
void search(Run& run, const LocalGraph& input, const Hints& hints);

}  // namespace disredu
