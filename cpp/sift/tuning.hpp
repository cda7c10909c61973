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

}  // namespace disredu::tuning
