#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Work on items whose conflicts are not listed.
namespace sifting {
inline const auto& kMomentum =
    tunable<double>("sifting.momentum", 0.9, 0, 0.95, "of the steps on the prices");
inline const auto& kReinforcement =
    tunable<double>("sifting.reinforcement", 5, 2, 10,
                    "over all sweeps, a certain set's activity grows by e to this power");
inline const auto& kFirstCredit = tunable<std::int64_t>(
    "sifting.first_credit", 1 << 20, 1 << 16, 1 << 24, "work of dropping dominated items");
inline const auto& kCreditPerDrop = tunable<std::int64_t>(
    "sifting.credit_per_drop", 1 << 10, 1 << 7, 1 << 13, "and more for each that is dropped");
inline const auto& kChosenPerStretch =
    tunable<std::int64_t>("sifting.chosen_per_stretch", 2, 1, 16,
                          "items compete within stretches of the tree with so many chosen ones");
inline const auto& kBatchesPerSweep = tunable<std::size_t>(
    "sifting.batches_per_sweep", 8, 2, 32,
    "of beliefs on several ranks; if all sets spoke at once, they would swing");
inline const auto& kLeastSweeps = tunable<double>("sifting.least_sweeps", 32, 8, 128, "of beliefs");
inline const auto& kMostSweeps =
    tunable<double>("sifting.most_sweeps", 4096, 256, 8192, "however much work they may do");
inline const auto& kSweepsToSettle =
    tunable<std::int64_t>("sifting.sweeps_to_settle", 16, 4, 32, "before they are reinforced");
inline const auto& kCopiedPart =
    tunable<double>("sifting.copied_part", 1.0 / 32, 0.005, 0.1,
                    "of the arcs that count as few, up to which all ranks copy the sets for that");
inline const auto& kStepsPerBatch = tunable<std::int64_t>("sifting.steps_per_batch", 16, 8, 32,
                                                          "on the prices, between two proofs");
inline const auto& kLeastWarmth =
    tunable<double>("sifting.least_warmth", 1e-3, 1e-4, 0.01, "at which their cooling ends");
inline const auto& kHopeless =
    tunable<double>("sifting.hopeless", -20, -30, -15,
                    "logarithm of a use, below which the steps pass over an item");
inline const auto& kStepsBetweenSurveys =
    tunable<std::int64_t>("sifting.steps_between_surveys", 8, 2, 16, "that find those");
inline const auto& kSampleSize =
    tunable<double>("sifting.sample_size", 1 << 14, 1 << 10, 1 << 16,
                    "from which the least promise of a working set is taken");
inline const auto& kGuesses =
    tunable<std::int64_t>("sifting.guesses", 3, 1, 6, "at the size of a working set");
inline const auto& kCloseEnough = tunable<double>("sifting.close_enough", 0.1, 0.02, 0.5,
                                                  "share by which the last of those may be off");
inline const auto& kLargestCell =
    tunable<std::size_t>("sifting.largest_cell", 1 << 10, 64, 1 << 14,
                         "cells start within parts of the tree of this size, which saves sorting");
}  // namespace sifting

// The LP over the cliques of points and boxes.
namespace spots {
inline const auto& kFirstBreadth = tunable<double>(
    "spots.first_breadth", 32, 1, 64, "items that are active at first, for each chosen one");
inline const auto& kBreadth =
    tunable<double>("spots.breadth", 20, 2, 64, "items that a round admits, for each unit of use");
inline const auto& kUsualCrowd =
    tunable<double>("spots.usual_crowd", 100, 10, 1000,
                    "items for each chosen one, beyond which both breadths grow as their root");
inline const auto& kLeastUnpaid = tunable<double>(
    "spots.least_unpaid", 0.005, 0.0001, 0.05, "share of its weight, for an item to be admitted");
inline const auto& kBatches =
    tunable<std::int64_t>("spots.batches", 2, 1, 6, "of new cliques in a round");
inline const auto& kSweeps =
    tunable<std::int64_t>("spots.sweeps", 4, 1, 16, "over all prices after each batch");
inline const auto& kSeedsPerUse =
    tunable<double>("spots.seeds_per_use", 1.5, 0.3, 8, "cliques that a batch tries");
inline const auto& kLeastLoad =
    tunable<double>("spots.least_load", 1.05, 1.001, 1.3, "uses in a new clique");
inline const auto& kLeastKeptLoad = tunable<double>(
    "spots.least_kept_load", 0.95, 0.5, 1, "uses in one that has no price, or it is dropped");
inline const auto& kLargestGroup = tunable<std::int64_t>(
    "spots.largest_group", 32, 1, 256, "items of a group whose far members may join a clique");
inline const auto& kOvershoot =
    tunable<double>("spots.overshoot", 1.2, 0.7, 1.5, "of each step on a price");
inline const auto& kCooling =
    tunable<double>("spots.cooling", 0.8, 0.5, 0.95, "of the steps, after each round");
inline const auto& kColdest = tunable<double>(
    "spots.coldest", 0.3, 0.05, 0.6,
    "the share of its weight by which an item's price then moves for a unit of use");
inline const auto& kLongestTested =
    tunable<std::size_t>("spots.longest_tested", 32, 4, 128,
                         "members of a clique of unpaid items, to which a newcomer is compared");
}  // namespace spots

// The lattice that is laid over points of equal weight.
namespace lattices {
inline const auto& kOrigins = tunable<std::int64_t>("lattices.origins", 8, 2, 32,
                                                    "points from which a lattice is looked for");
inline const auto& kStepsTried = tunable<std::size_t>("lattices.steps_tried", 64, 8, 256,
                                                      "nearest free points that may span it");
}  // namespace lattices

}  // namespace disredu::tuning
