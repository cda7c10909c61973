#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// When and how far the kernel is moved.
namespace regrouping {
inline const auto& kInputPerKernelShare =
    tunable<std::int64_t>("regrouping.input_per_kernel_share", 4, 1, 16,
                          "a rank gets at most its input's load over this");
inline const auto& kComfortableLoad = tunable<std::int64_t>(
    "regrouping.comfortable_load", 1 << 19, 1 << 16, 1 << 22, "a rank's load for the strong rules");
inline const auto& kTrivialLoad = tunable<std::int64_t>(
    "regrouping.trivial_load", 1 << 16, 1 << 12, 1 << 19, "a kernel this small is always gathered");
inline const auto& kInputPerTrivialLoad = tunable<std::int64_t>(
    "regrouping.input_per_trivial_load", 32, 8, 128, "as is one below a rank's input over this");
inline const auto& kVerticesPerStuckVertex =
    tunable<std::int64_t>("regrouping.vertices_per_stuck_vertex", 200, 20, 2000,
                          "a border matters if it holds one vertex in this many");
inline const auto& kVerticesPerLargeBorder = tunable<std::int64_t>(
    "regrouping.vertices_per_large_border", 20, 5, 100, "the same before peeling");
inline const auto& kVerticesPerThinBorder = tunable<std::int64_t>(
    "regrouping.vertices_per_thin_border", 10, 5, 40, "new blocks would have this much border too");
inline const auto& kVerticesPerModestBorder =
    tunable<std::int64_t>("regrouping.vertices_per_modest_border", 4, 2, 5,
                          "below this border, the rules must be working for a move");
}  // namespace regrouping

}  // namespace disredu::tuning
