#pragma once

#include <vector>

#include "base/types.hpp"

namespace disredu {

// The sets that hold `chosen`, and otherwise only vertices of `open`, of which none is adjacent to
// a chosen one.
struct Subproblem {
  std::vector<LocalId> chosen;
  std::vector<LocalId> open;
  Weight weight = 0;
  Weight bound = kMaxWeightSum;
  // Its estimated share of the whole tree's work.
  double fraction = 1;
  // False once its parent has shown no symmetry, which its parts then hardly have either.
  bool may_be_symmetric = true;
};

}  // namespace disredu
