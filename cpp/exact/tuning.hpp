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
inline const auto& kCellsPerLoad =
    tunable<std::int64_t>("trees.cells_per_load", 128, 32, 512,
                          "in the matrix of a large graph, for branch and bound to be tried");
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
inline const auto& kLongestTrial = tunable<std::int64_t>(
    "symmetries.longest_trial", 1 << 21, 1 << 18, 1 << 23, "a subproblem on trial is not shared");
inline const auto& kLargestSymmetricLoad =
    tunable<std::int64_t>("symmetries.largest_symmetric_load", 1 << 22, 1 << 18, 1 << 23,
                          "the search for an orbit cannot pause");
}  // namespace symmetries

// Branch and cut.
namespace cuts {
inline const auto& kUsefulShareOfGap =
    tunable<double>("cuts.useful_share_of_gap", 0.02, 0.002, 0.2,
                    "a node is cut again while that closes this much");
inline const auto& kPatienceAtRoot =
    tunable<std::int64_t>("cuts.patience_at_root", 8, 1, 32, "rounds that the root may fail to");
inline const auto& kExcess =
    tunable<double>("cuts.excess", 0.02, 0.005, 0.1, "by which a new row is overfilled");
inline const auto& kRowsPerRound =
    tunable<std::size_t>("cuts.rows_per_round", 64, 16, 128, "that are added at most");
}  // namespace cuts

// Branch and reduce.
namespace reducing_tree {
inline const auto& kDenseSize =
    tunable<std::int64_t>("reducing_tree.dense_size", 128, 16, 512,
                          "vertices up to which the dense search is tried first");
inline const auto& kDenseBudget =
    tunable<std::int64_t>("reducing_tree.dense_budget", 1 << 16, 1 << 12, 1 << 20, "its work");
inline const auto& kPartsPerRank =
    tunable<double>("reducing_tree.parts_per_rank", 32, 8, 128,
                    "subproblems that the top of a shared tree is cut into");
inline const auto& kLargestCopiedLoad =
    tunable<std::int64_t>("reducing_tree.largest_copied_load", 1 << 16, 1 << 13, 1 << 18,
                          "every node on the path holds a copy of its graph");
}  // namespace reducing_tree

// Dynamic programming along a sweep.
namespace sweeping {
inline const auto& kGrowthBeforeThinning =
    tunable<double>("sweeping.growth_before_thinning", 2, 1.2, 4,
                    "of the states, between two searches for dominated ones");
inline const auto& kWorkExponent = tunable<double>("sweeping.work_exponent", 1.5, 1, 2,
                                                   "estimated work, as a power of the states");
inline const auto& kLargestSweptLoad = tunable<std::int64_t>(
    "sweeping.largest_swept_load", 1 << 20, 1 << 16, 1 << 22, "of a graph that is tried");
inline const auto& kSmoothingPasses =
    tunable<std::int64_t>("sweeping.smoothing_passes", 4, 1, 8, "over the vertices' coordinates");
inline const auto& kFirstDirections = tunable<std::int64_t>(
    "sweeping.first_directions", 4, 2, 16, "that are tried before a wide graph is given up");
inline const auto& kRandomDirections = tunable<std::int64_t>(
    "sweeping.random_directions", 40, 16, 80, "and before only the best is changed");
inline const auto& kDirections =
    tunable<std::int64_t>("sweeping.directions", 160, 80, 640, "in all");
inline const auto& kChange =
    tunable<double>("sweeping.change", 0.3, 0.1, 1, "of the best direction");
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
inline const auto& kWorkGrowth = tunable<double>("partwise.work_growth", 4, 2, 8, "by this factor");
}  // namespace partwise

// Whether a set meets every clique of a cover.
namespace covers {
inline const auto& kLargestGap =
    tunable<double>("covers.largest_gap", 0.1, 0.02, 0.2,
                    "share of a cover that the best set may lack, beside one vertex");
inline const auto& kTellingShrinkage =
    tunable<double>("covers.telling_shrinkage", 0.5, 0.2, 0.8,
                    "share of the variables that elimination leaves of a formula");
inline const auto& kPessimism = tunable<double>(
    "covers.pessimism", 1e4, 100, 1e6, "estimated work over that so far, for any other graph");
inline const auto& kCheckingShare =
    tunable<double>("covers.checking_share", 0.8, 0.3, 0.9, "of the work, for forward checking");
inline const auto& kConflictsPerRestart = tunable<std::int64_t>(
    "covers.conflicts_per_restart", 128, 32, 512, "the unit of their sequence");
inline const auto& kLeastForgettingInterval = tunable<std::int64_t>(
    "covers.least_forgetting_interval", 1000, 200, 4000, "conflicts between two purges of clauses");
inline const auto& kConflictsPerForgetting = tunable<double>(
    "covers.conflicts_per_forgetting", 12, 4, 48, "and more, for the root of all conflicts");
inline const auto& kLastingGlue = tunable<std::int64_t>("covers.lasting_glue", 3, 2, 6,
                                                        "levels of a clause that is never purged");
inline const auto& kLargestCoveredLoad = tunable<std::int64_t>(
    "covers.largest_covered_load", 1 << 21, 1 << 17, 1 << 23, "of a graph that is tried");
inline const auto& kLargestWeightRatio = tunable<std::int64_t>(
    "covers.largest_weight_ratio", 8, 2, 16,
    "weights that vary more are split over so many cliques that no set meets all");
inline const auto& kMostPairs =
    tunable<std::size_t>("covers.most_pairs", 1024, 64, 4096,
                         "of clauses, for a variable to be eliminated; the cheapest go first");
inline const auto& kExtraLiterals =
    tunable<std::size_t>("covers.extra_literals", 4, 0, 16, "that eliminating one may add");
inline const auto& kDecay =
    tunable<double>("covers.decay", 0.97, 0.8, 0.995, "of a variable's activity at each conflict");
}  // namespace covers

// Orders of elimination.
namespace plans {
inline const auto& kMostFruitlessPlans =
    tunable<std::int64_t>("plans.most_fruitless_plans", 48, 12, 96, "before it gives up");
inline const auto& kPlanningShare = tunable<double>(
    "plans.planning_share", 0.05, 0.01, 0.2, "of the best plan's cost, for seeking a better one");
inline const auto& kLargestMeanDegree =
    tunable<std::int64_t>("plans.largest_mean_degree", 60, 20, 60,
                          "a graph of width w has fewer than w edges for each vertex");
}  // namespace plans

// Proofs that no set exceeds a ceiling.
namespace ceilings {
inline const auto& kCostGrowth =
    tunable<double>("ceilings.cost_growth", 2, 1.3, 4, "wanted from each to the next");
inline const auto& kFirstStepOfGap = tunable<double>("ceilings.first_step_of_gap", 0.1, 0.02, 0.2,
                                                     "by which the first lies below the bound");
inline const auto& kLargestStepOfGap =
    tunable<double>("ceilings.largest_step_of_gap", 0.3, 0.2, 0.6, "and any later one");
}  // namespace ceilings

// The tree that lists maximal sets.
namespace listing {
inline const auto& kHeadStartPerCell =
    tunable<std::int64_t>("listing.head_start_per_cell", 2, 0, 16,
                          "work before the LP's first, over the square of the size");
inline const auto& kRelaxationShare = tunable<double>("listing.relaxation_share", 0.25, 0.05, 1,
                                                      "the LP's work after that, over the tree's");
}  // namespace listing

}  // namespace disredu::tuning
