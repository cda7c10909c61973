#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// The queues of rules.
namespace rules {
inline const auto& kAlwaysExaminedDegree =
    tunable<std::int64_t>("rules.always_examined_degree", 16, 4, 64,
                          "degree up to which a neighbourhood is always examined");
inline const auto& kStrongExaminedDegree = tunable<std::int64_t>(
    "rules.strong_examined_degree", 512, 16, 2048, "the same with the strong rules");
inline const auto& kFruitlessCreditPerArc =
    tunable<std::int64_t>("rules.fruitless_credit_per_arc", 32, 4, 256,
                          "work for examinations above that which find nothing");
inline const auto& kUnpacedShareOfLimit =
    tunable<double>("rules.unpaced_share_of_limit", 0.15, 0.02, 0.6,
                    "of a time limit, before slow reduction gives way to search");
}  // namespace rules

// Struction.
namespace struction {
inline const auto& kCreditPerArc = tunable<std::int64_t>("struction.credit_per_arc", 16, 2, 128,
                                                         "its work for each adjacency entry");
inline const auto& kCreditPerRemovedVertex =
    tunable<std::int64_t>("struction.credit_per_removed_vertex", 1 << 13, 512, 1 << 16,
                          "and for each vertex that it removes");
inline const auto& kFreeShareOfLimit =
    tunable<double>("struction.free_share_of_limit", 0.02, 0.002, 0.1,
                    "of a time limit, for which it needs no credit");
inline const auto& kLargestShareOfLimit = tunable<double>(
    "struction.largest_share_of_limit", 0.5, 0.1, 0.9, "of a time limit, after which it ends");
}  // namespace struction

// The passes over the input.
namespace sweeps {
inline const auto& kSamplesPerReady = tunable<std::int64_t>(
    "sweeps.samples_per_ready", 24, 3, 96, "a pass runs if one vertex in this many is ready to go");
inline const auto& kSamplesPerClique =
    tunable<std::int64_t>("sweeps.samples_per_clique", 16, 4, 64,
                          "and tests for cliques if one in this many is simplicial");
inline const auto& kMaxPasses =
    tunable<std::int64_t>("sweeps.max_passes", 16, 2, 64, "most passes");
}  // namespace sweeps

// The rules on one range of ids after the other.
namespace windows {
inline const auto& kLoad = tunable<std::int64_t>("windows.load", 1 << 18, 16, 1 << 22,
                                                 "vertices plus adjacency entries of each");
inline const auto& kLeastCount =
    tunable<std::int64_t>("windows.least_count", 8, 1, 64, "a rank with fewer takes all at once");
inline const auto& kLeastShrinkage = tunable<std::int64_t>("windows.least_shrinkage", 2, 1, 8,
                                                           "the first must shrink by this factor");
}  // namespace windows

}  // namespace disredu::tuning
