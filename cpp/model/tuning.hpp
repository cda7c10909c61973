#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Runs of several solves.
namespace steps {
inline const auto& kWorkPerStep =
    tunable<std::int64_t>("steps.work_per_step", 1 << 14, 1 << 12, 1 << 15, "of setting one up");
inline const auto& kShareBeforeTies =
    tunable<double>("steps.share_before_ties", 0.9, 0.5, 0.98, "of a time limit, for the weight");
inline const auto& kTiesPerSearch = tunable<double>(
    "steps.ties_per_search", 0.2, 0.1, 1, "their effort after a solve with no proof, over its own");
inline const auto& kLeastForTies = tunable<double>(
    "steps.least_for_ties", 1 << 24, 1 << 22, 1 << 26, "work, however short the first solve was");
inline const auto& kNegligibleWork =
    tunable<std::int64_t>("steps.negligible_work", 1 << 20, 1 << 18, 1 << 24,
                          "up to which a quick method checks its rounding");
inline const auto& kCopiedShare = tunable<double>(
    "steps.copied_share", 0.5, 0, 1, "of the vertices, up to which a step copies the open ones");
inline const auto& kIndexedShare =
    tunable<double>("steps.indexed_share", 0.25, 0, 1, "the same for unlisted items");
}  // namespace steps

// Limits on size and cost.
namespace limits {
inline const auto& kSolveShare =
    tunable<double>("limits.solve_share", 0.125, 0.02, 0.3, "of all that is left, for one solve");
inline const auto& kPatientShare = tunable<double>("limits.patient_share", 0.5, 0.3, 0.8,
                                                   "the same where branching does not help");
inline const auto& kGreedyTolerance = tunable<double>(
    "limits.greedy_tolerance", 1e-3, 1e-5, 0.05, "prices have settled once a greedy set adds less");
inline const auto& kTolerance = tunable<double>("limits.tolerance", 1e-4, 1e-6, 0.01,
                                                "the same for any other that is not proved");
inline const auto& kSamplesKept = tunable<std::int64_t>("limits.samples_kept", 24, 1, 48,
                                                        "sets from which a branch's prices start");
inline const auto& kRounds =
    tunable<std::int64_t>("limits.rounds", 4, 0, 4, "of dynamic programming; a branch has half");
inline const auto& kFirstLabels = tunable<double>("limits.first_labels", 1 << 12, 64, 1 << 13,
                                                  "partial sets in the first of those");
inline const auto& kLabelGrowth =
    tunable<double>("limits.label_growth", 6.35, 2, 8, "from round to round");
inline const auto& kWorkPerLabel =
    tunable<double>("limits.work_per_label", 128, 32, 256, "what one of them counts as");
inline const auto& kMostSummed =
    tunable<std::int64_t>("limits.most_summed", 1 << 14, 0, 1 << 16,
                          "open items that are fixed by their rivals' profits");
}  // namespace limits

// Solving around a change.
namespace near {
inline const auto& kHops = tunable<std::int64_t>("near.hops", 3, 1, 5, "how far");
inline const auto& kSmallLoad = tunable<std::int64_t>("near.small_load", 1 << 15, 0, 1 << 17,
                                                      "up to here, the whole is solved anew");
inline const auto& kRepairShare = tunable<double>(
    "near.repair_share", 0.75, 0.3, 0.9, "of the time left, for a solve that another may follow");
inline const auto& kEffort = tunable<double>(
    "near.effort", 1, 0.25, 8, "on a region, over its share of the whole's default budget");
}  // namespace near

// The best few sets, or some above a threshold.
namespace several {
inline const auto& kFirstShare =
    tunable<double>("several.first_share", 0.8, 0.25, 0.95, "of a time limit, for the best set");
inline const auto& kPartShare = tunable<double>("several.part_share", 0.25, 0.05, 0.5,
                                                "of all that is left, for a later solve");
inline const auto& kLeastWork =
    tunable<double>("several.least_work", 1 << 22, 1 << 20, 1 << 24, "for one, with no time limit");
inline const auto& kMakingRoom = tunable<std::int64_t>(
    "several.making_room", 32, 1, 256, "light vertices that may give way under limits");
inline const auto& kMostListed =
    tunable<std::int64_t>("several.most_listed", 2048, 0, 2048, "vertices whose sets a tree lists");
inline const auto& kWorkPerTurn =
    tunable<std::int64_t>("several.work_per_turn", 1 << 18, 1 << 12, 1 << 20, "of that tree");
inline const auto& kListingAhead =
    tunable<double>("several.listing_ahead", 1 << 21, 1, 1 << 24, "its work before any solve's");
inline const auto& kListingPerSolving =
    tunable<double>("several.listing_per_solving", 8, 1, 32, "and for each unit of theirs");
inline const auto& kSecondsPerAnswer = tunable<double>(
    "several.seconds_per_answer", 20e-6, 1e-6, 1e-4, "kept for the caller to take one over");
inline const auto& kPassesPerTurn =
    tunable<double>("several.passes_per_turn", 12, 4, 32,
                    "over a set's rivals, whose time is kept for the last turn");
}  // namespace several

}  // namespace disredu::tuning
