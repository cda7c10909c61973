#pragma once

#include <limits>

#include "base/types.hpp"

namespace disredu {

// How far the work on a graph has come. It is the same on every rank.
struct Standing {
  Weight weight = 0;
  Weight bound = 0;
  // The estimate for the rank that has most to do.
  double work_to_proof = std::numeric_limits<double>::infinity();
};

// What each rank may spend. It is the same on every rank.
struct Round {
  double work = 0;
  // From now to the end of the run.
  double horizon = 0;
  // Only a heavier set is of interest.
  Weight to_beat = 0;
};

}  // namespace disredu
