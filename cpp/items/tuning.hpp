#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Finding the pairs that are alike.
namespace screens {
inline const auto& kSampleSize = tunable<std::int64_t>(
    "screens.sample_size", 256, 16, 1024, "vectors that decide how all are rounded and compared");
inline const auto& kStepsPerTest = tunable<double>(
    "screens.steps_per_test", 4, 1, 16, "that cost as much as a test whether vectors are apart");
inline const auto& kItemsPerHolder =
    tunable<std::int64_t>("screens.items_per_holder", 512, 16, 2048,
                          "a bit that is rarer than this lists its holders, and has no column");
inline const auto& kHitsAtOnce = tunable<std::int64_t>(
    "screens.hits_at_once", 1 << 20, 1 << 6, 1 << 22, "holders of rare bits, for some questions");
inline const auto& kQuestionsAtOnce = tunable<std::int64_t>(
    "screens.questions_at_once", 512, 16, 2048, "that pass all items together, on one thread");
inline const auto& kParts = tunable<std::int64_t>(
    "screens.parts", 8, 1, 16, "in which a rank's items travel, so that they take little memory");
inline const auto& kLeastPart =
    tunable<std::int64_t>("screens.least_part", 4096, 16, 1 << 14, "items in such a part");
inline const auto& kFewCopyPairs =
    tunable<double>("screens.few_copy_pairs", 1 << 19, 1 << 16, 1 << 22,
                    "among equal items, that are always listed");
inline const auto& kPairsPerCopyPair =
    tunable<double>("screens.pairs_per_copy_pair", 64, 16, 256,
                    "of unlisted items, that cost as much as listing one");
inline const auto& kBoundShare =
    tunable<double>("screens.bound_share", 0.5, 0.1, 0.7,
                    "of the effort on unlisted items, for their first cliques");
inline const auto& kLeastScreenedDimension = tunable<std::int64_t>(
    "screens.least_screened_dimension", 8, 5, 16, "in fewer, a tree is never much slower");
}  // namespace screens

// Checking an answer on the vectors.
namespace rechecking {
inline const auto& kCellsPerRoot = tunable<double>("rechecking.cells_per_root", 2, 0.5, 4,
                                                   "cells for the root of the number of vectors");
inline const auto& kLeastCell =
    tunable<double>("rechecking.least_cell", 64, 4, 256, "vectors in a cell, on average");
inline const auto& kMostCells =
    tunable<double>("rechecking.most_cells", 1024, 64, 2048, "each rank has a table of all pairs");
inline const auto& kSamplePerCell =
    tunable<double>("rechecking.sample_per_cell", 8, 2, 16, "vectors from which centres are made");
inline const auto& kBlocksAtOnce = tunable<std::int64_t>(
    "rechecking.blocks_at_once", 64, 1, 128, "that pass all others together, on one thread");
}  // namespace rechecking

// Samples of items.
namespace samples {
inline const auto& kFirstSample = tunable<double>(
    "samples.first_sample", 256, 64, 1024, "items from which the number of arcs is estimated");
inline const auto& kSecondPart =
    tunable<double>("samples.second_part", 32, 8, 128,
                    "where the answer matters, a second sample has one in this many");
inline const auto& kScreenedPart =
    tunable<double>("samples.screened_part", 512, 64, 1024,
                    "the same on a screen; that still meets any clique of many arcs");
inline const auto& kFarAbove =
    tunable<double>("samples.far_above", 8, 4, 32,
                    "times the arcs that count as few, from which the answer does not matter");
inline const auto& kCopiesSample = tunable<std::size_t>(
    "samples.copies_sample", 4096, 1024, 1 << 14, "items among which copies are counted");
inline const auto& kSamplePerRank =
    tunable<double>("samples.sample_per_rank", 1024, 64, 4096, "items by which space is divided");
inline const auto& kLargestSample = tunable<double>("samples.largest_sample", 1 << 17, 1 << 12,
                                                    1 << 18, "the most of those for all ranks");
inline const auto& kBoxesPerRank = tunable<std::size_t>(
    "samples.boxes_per_rank", 32, 4, 128, "by which a rank describes its part of space");
}  // namespace samples

}  // namespace disredu::tuning
