#pragma once

#include "bound/rows.hpp"

namespace disredu {

// The rows of a whole graph's LP that have a multiplier above 0, with those multipliers.
struct PricedRows {
  FixedPoint scale;
  Inequalities rows;
  Buffer<std::int64_t> multipliers;
};

}  // namespace disredu
