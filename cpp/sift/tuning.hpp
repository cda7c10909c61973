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
}  // namespace spots

}  // namespace disredu::tuning
