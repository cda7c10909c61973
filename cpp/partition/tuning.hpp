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
inline const auto& kToleratedImbalance =
    tunable<double>("regrouping.tolerated_imbalance", 1.25, 1.05, 2,
                    "a rank with more than this multiple of an even share is relieved");
inline const auto& kNegligibleLoad =
    tunable<std::int64_t>("regrouping.negligible_load", 256, 16, 4096, "but not of less than this");
inline const auto& kSlack =
    tunable<double>("regrouping.slack", 1.15, 1.05, 1.5,
                    "blocks may have this multiple, so that components can stay whole");
inline const auto& kInputSlack =
    tunable<double>("regrouping.input_slack", 1.03, 1.01, 1.05, "the same for the input");
inline const auto& kGoodCut =
    tunable<double>("regrouping.good_cut", 0.04, 0.01, 0.2,
                    "if segments cut no more of the edges, clusters are not worth finding");
inline const auto& kUsefulShrinkage =
    tunable<double>("regrouping.useful_shrinkage", 0.9, 0.6, 0.98,
                    "new blocks are tried again once the kernel is down to this share");
inline const auto& kLeastConcentration =
    tunable<std::int64_t>("regrouping.least_concentration", 2, 2, 8,
                          "a kernel moves to fewer ranks if that divides them by this");
inline const auto& kNegligibleShrinkage =
    tunable<double>("regrouping.negligible_shrinkage", 0.95, 0.8, 0.99,
                    "a kernel above this share of the input is peeled where it is");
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
inline const auto& kLargestCloseShare = tunable<double>(
    "cells.largest_close_share", 0.25, 0.05, 1, "of the sampled vertices that may show locality");
inline const auto& kVertexSamples =
    tunable<std::int64_t>("cells.vertex_samples", 256, 32, 4096, "on each rank");
inline const auto& kCompared =
    tunable<std::int64_t>("cells.compared", 8, 2, 32, "neighbours of each");
inline const auto& kVerticesPerEarly =
    tunable<std::int64_t>("cells.vertices_per_early", 16, 4, 128,
                          "the borders are judged once one vertex in this many is reached");
}  // namespace cells

// Shrinking a graph until one rank can split it.
namespace multilevel {
inline const auto& kClustersPerBlock =
    tunable<std::int64_t>("multilevel.clusters_per_block", 48, 8, 256,
                          "blocks can only be balanced as finely as their clusters");
inline const auto& kSmallVertexCount = tunable<std::int64_t>(
    "multilevel.small_vertex_count", 4096, 512, 1 << 15, "a graph this small is split at once");
inline const auto& kUsefulCoarsening =
    tunable<double>("multilevel.useful_coarsening", 0.9, 0.6, 0.98,
                    "shrinking ends with a level that keeps more than this share");
inline const auto& kMaxArcsPerCoarseVertex = tunable<double>(
    "multilevel.max_arcs_per_coarse_vertex", 24, 8, 128, "beyond this, edges are sampled");
inline const auto& kPolishingPasses = tunable<std::int64_t>(
    "multilevel.polishing_passes", 3, 1, 8, "over the blocks of the smallest graph");
inline const auto& kSweeps =
    tunable<std::int64_t>("multilevel.sweeps", 3, 1, 8, "of label propagation on each level");
}  // namespace multilevel

// Moving the input in segments of ids.
namespace segments {
inline const auto& kLoadPerSegment =
    tunable<std::int64_t>("segments.load_per_segment", 2048, 512, 8192,
                          "rank 0 splits them alone, so their number follows one rank's load");
inline const auto& kLeastLoadPerSegment = tunable<std::int64_t>(
    "segments.least_load_per_segment", 80, 20, 320, "on many ranks they shrink as far as this");
inline const auto& kWantedSegmentsPerRank = tunable<std::int64_t>(
    "segments.wanted_segments_per_rank", 96, 24, 384, "until each rank has this many");
inline const auto& kLeastSegmentsPerRank =
    tunable<std::int64_t>("segments.least_segments_per_rank", 16, 4, 24, "fewer give no good cut");
inline const auto& kSamplesPerSegment =
    tunable<std::int64_t>("segments.samples_per_segment", 20, 5, 80, "sampled adjacency entries");
inline const auto& kEdgesPerHarmlessCut =
    tunable<std::int64_t>("segments.edges_per_harmless_cut", 10, 4, 40,
                          "moving costs more than a border that holds one edge in this many");
inline const auto& kLeastLoadPerCostlySegment =
    tunable<std::int64_t>("segments.least_load_per_costly_segment", 4, 2, 16,
                          "with yet more ranks, segments may be this small");
inline const auto& kEdgesPerBearableCut = tunable<std::int64_t>(
    "segments.edges_per_bearable_cut", 4, 2, 10, "if more than one edge in this many is cut");
inline const auto& kLeastCostlyLoad =
    tunable<std::int64_t>("segments.least_costly_load", 1 << 16, 1 << 12, 1 << 20,
                          "and the input is too large to be gathered");
inline const auto& kMaxLinksPerArc = tunable<double>(
    "segments.max_links_per_arc", 0.9, 0.5, 1,
    "if more of the sampled entries lead to yet another segment, there are no clusters");
inline const auto& kMaxSegments = tunable<std::int64_t>("segments.max_segments", 1 << 16, 1 << 12,
                                                        1 << 20, "on all ranks together");
inline const auto& kCellsPerSegment = tunable<std::int64_t>(
    "segments.cells_per_segment", 24, 8, 96, "entries of the table that gives an id its segment");
inline const auto& kCutSamples = tunable<std::int64_t>("segments.cut_samples", 8192, 512, 1 << 16,
                                                       "arcs from which the cut is estimated");
}  // namespace segments

// Whether a graph looks random.
namespace randomness {
inline const auto& kSparseDegree = tunable<std::int64_t>(
    "randomness.sparse_degree", 4, 3, 8, "up to this mean degree, a map has few short cycles too");
inline const auto& kTellingShare =
    tunable<std::int64_t>("randomness.telling_share", 100, 20, 300,
                          "thousandths of a sample on short cycles, with which it does not");
inline const auto& kPlainShare = tunable<std::int64_t>("randomness.plain_share", 700, 400, 1000,
                                                       "the same for a first, small sample");
inline const auto& kLargestChance =
    tunable<std::int64_t>("randomness.largest_chance", 750, 500, 950,
                          "where chance alone gives more, no cycle is excused");
inline const auto& kLeastGrowth =
    tunable<double>("randomness.least_growth", 1.5, 1.2, 2,
                    "from level to level; a map's or a mesh's levels fall behind this");
inline const auto& kTellingOddArcs =
    tunable<double>("randomness.telling_odd_arcs", 256, 64, 1024,
                    "arcs within a level, with which chance cannot hide a lack of odd cycles");
inline const auto& kCycleSamples = tunable<std::int64_t>(
    "randomness.cycle_samples", 256, 64, 2048, "vertices that are tested for short cycles");
inline const auto& kFewSamples = tunable<std::int64_t>("randomness.few_samples", 16, 8, 64,
                                                       "a mesh shows what it is in this many");
inline const auto& kNeighboursAsked =
    tunable<std::int64_t>("randomness.neighbours_asked", 12, 4, 32, "of each");
inline const auto& kMostLevels = tunable<std::int64_t>(
    "randomness.most_levels", 32, 16, 128, "of the search; a random graph is much shallower");
}  // namespace randomness

}  // namespace disredu::tuning
