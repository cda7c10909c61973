#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Anneals of a region, and the search of the core in which they differ.
namespace anneals {
inline const auto& kLongestRecombined = tunable<double>(
    "anneals.longest_recombined", 100, 10, 1000, "sweeps beyond which anneals have no small core");
inline const auto& kCoreSweeps =
    tunable<double>("anneals.core_sweeps", 2.5, 1, 10, "of an anneal of the core");
inline const auto& kCoreTemperature = tunable<double>("anneals.core_temperature", 0.22, 0.08, 0.5,
                                                      "in mean weights of a chosen vertex");
inline const auto& kLargestShareOfHorizon = tunable<double>(
    "anneals.largest_share_of_horizon", 0.6, 0.2, 0.9, "of the work that is left, for one pass");
}  // namespace anneals

// The regions of a large component.
namespace regions {
inline const auto& kLeastRegion = tunable<std::int64_t>(
    "regions.least_region", 1 << 10, 256, 1 << 12, "vertices; a smaller one is mostly border");
inline const auto& kLargestRegion = tunable<std::int64_t>(
    "regions.largest_region", 1 << 15, 1 << 12, 1 << 18, "a larger one leaves the cache");
}  // namespace regions

}  // namespace disredu::tuning
