#pragma once

#include <cstdint>

#include "comm/drivers.hpp"
#include "reduce/settings.hpp"

namespace disredu {

// Which vertex peeling gives up first: the highest w(N(v)) / w(v)^(3/8), or the paper's
// highest w(N(v)) - w(v).
enum class Rating : std::uint8_t { kRatio, kDifference };

struct PeelSettings : Pace, ReduceSettings {
  Rating rating = Rating::kRatio;
};

}  // namespace disredu
