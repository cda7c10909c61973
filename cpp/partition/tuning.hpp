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

// New ids for a graph whose ids say nothing about its edges.
namespace cells {
inline const auto& kLeastRenumberedLoad =
    tunable<std::int64_t>("cells.least_renumbered_load", 1 << 23, 1, 1 << 28,
                          "a smaller graph stays in the cache anyway");
inline const auto& kVerticesPerCell = tunable<std::int64_t>(
    "cells.vertices_per_cell", 1 << 14, 2, 1 << 18, "a cell should fit in the cache");
inline const auto& kMostGrowthRounds = tunable<std::int64_t>(
    "cells.most_growth_rounds", 2048, 1, 1 << 14,
    "more seeds start when a round reaches less than one vertex in this many");
inline const auto& kLargestFrontier = tunable<double>(
    "cells.largest_frontier", 3, 0.2, 1000000.0,
    "arcs that wait for each that was followed; with more, no cell has a small border");
inline const auto& kCloseIds = tunable<std::int64_t>(
    "cells.close_ids", 64, 0, 1024, "ids that differ by less than this show locality");
inline const auto& kDelay =
    tunable<double>("cells.delay", 0.75, 0, 2,
                    "a vertex waits for the square of this times its degree over the mean");
inline const auto& kSecondsPerLoad =
    tunable<double>("cells.seconds_per_load", 2e-8, 2e-9, 2e-7,
                    "a time limit must allow this much for each unit of a rank's load");
inline const auto& kLeastCells = tunable<std::int64_t>(
    "cells.least_cells", 32, 1, 256, "nor do the vertices of so few cells need new ids");
}  // namespace cells

}  // namespace disredu::tuning
