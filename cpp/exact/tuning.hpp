#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Estimates of a tree's work.
namespace trees {
inline const auto& kFractionWithVertex =
    tunable<double>("trees.fraction_with_vertex", 0.3, 0.1, 0.5,
                    "of a subproblem's work, on the side that takes the vertex");
inline const auto& kCaution = tunable<double>(
    "trees.caution", 1.2, 1, 1.6, "power by which a small finished fraction is distrusted");
inline const auto& kBlindFactor = tunable<double>(
    "trees.blind_factor", 300, 10, 10000, "multiple of the work so far, before the first leaf");
}  // namespace trees

// When the dense search copies a subproblem into a new order.
namespace levels {
inline const auto& kBranchesForReordering = tunable<std::int64_t>(
    "levels.branches_for_reordering", 4, 2, 16, "if it has this many branches");
inline const auto& kLeastReorderedSize =
    tunable<std::int64_t>("levels.least_reordered_size", 40, 16, 128, "and this many vertices");
inline const auto& kMostReasoning = tunable<std::int64_t>(
    "levels.most_reasoning", 1 << 22, 1 << 8, 1 << 26, "work at one node, which cannot pause");
}  // namespace levels

// Branching on orbits.
namespace symmetries {
inline const auto& kTrialPerCell =
    tunable<std::int64_t>("symmetries.trial_per_cell", 2, 0, 64,
                          "work of plain search first, over the square of a subproblem's size");
}  // namespace symmetries

// Branch and cut.
namespace cuts {
inline const auto& kUsefulShareOfGap =
    tunable<double>("cuts.useful_share_of_gap", 0.02, 0.002, 0.2,
                    "a node is cut again while that closes this much");
inline const auto& kPatienceAtRoot =
    tunable<std::int64_t>("cuts.patience_at_root", 8, 1, 32, "rounds that the root may fail to");
}  // namespace cuts

// Branch and reduce.
namespace reducing_tree {
inline const auto& kDenseSize =
    tunable<std::int64_t>("reducing_tree.dense_size", 128, 16, 512,
                          "vertices up to which the dense search is tried first");
inline const auto& kDenseBudget =
    tunable<std::int64_t>("reducing_tree.dense_budget", 1 << 16, 1 << 12, 1 << 20, "its work");
}  // namespace reducing_tree

// Dynamic programming along a sweep.
namespace sweeping {
inline const auto& kGrowthBeforeThinning =
    tunable<double>("sweeping.growth_before_thinning", 2, 1.2, 4,
                    "of the states, between two searches for dominated ones");
}  // namespace sweeping

// Bounds from parts.
namespace partwise {
inline const auto& kFirstSize =
    tunable<double>("partwise.first_size", 48, 8, 256, "vertices of a part");
inline const auto& kSizeGrowth =
    tunable<double>("partwise.size_growth", 2, 1.2, 4, "from pass to pass");
inline const auto& kFirstWorkPerLoad =
    tunable<double>("partwise.first_work_per_load", 1 << 11, 256, 1 << 16,
                    "work for a part, over its vertices and adjacency entries");
inline const auto& kToleratedFailures =
    tunable<double>("partwise.tolerated_failures", 0.2, 0.02, 0.8,
                    "share of unsolved parts above which work grows instead");
}  // namespace partwise

}  // namespace disredu::tuning
