#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Shares of a component's time. The searches together have about 1.
namespace methods {
inline const auto& kLeastSearchShare =
    tunable<double>("methods.least_search_share", 0.01, 0.001, 0.1, "of any search");
inline const auto& kShareOfLeader = tunable<double>(
    "methods.share_of_leader", 0.8, 0.1, 2, "at most, added for the search that has gained most");
inline const auto& kLumpiness = tunable<double>(
    "methods.lumpiness", 3, 0.5, 10, "that share over the root of its part of recent gains");
inline const auto& kShareGivenUp = tunable<double>("methods.share_given_up", 0.85, 0.1, 0.98,
                                                   "of their time, by searches that have settled");
inline const auto& kTrustInOneSearch = tunable<double>("methods.trust_in_one_search", 0.5, 0.05, 1,
                                                       "how settled they count where no two agree");
inline const auto& kProofFloor =
    tunable<double>("methods.proof_floor", 0.15, 0.01, 1, "of any bound or proof, once they have");
inline const auto& kMostDoubt = tunable<double>(
    "methods.most_doubt", 6, 1, 20, "most powers of ten in an estimate that lower this");
inline const auto& kShareOfLaggard =
    tunable<double>("methods.share_of_laggard", 0.06, 0.01, 1,
                    "of a search that lacks the best weight, beside one that has it");
inline const auto& kLeastShare =
    tunable<double>("methods.least_share", 0.005, 0.001, 0.05, "of any bound or proof");
inline const auto& kTrialShare = tunable<double>("methods.trial_share", 0.04, 0.01, 0.3,
                                                 "of a method that has not yet been judged");
inline const auto& kTrialPerEntry = tunable<double>(
    "methods.trial_per_entry", 4, 1, 32, "multiple of its cost of starting after which it is");
inline const auto& kLargestBoundShare = tunable<double>("methods.largest_bound_share", 0.6, 0.05, 1,
                                                        "of a bound that is closing the gap");
inline const auto& kSmallGap = tunable<double>("methods.small_gap", 0.05, 0.005, 0.2,
                                               "below this gap, a bound is worth ever less");
inline const auto& kRivalShare = tunable<double>("methods.rival_share", 0.25, 0.05, 1,
                                                 "of a proof, beside the most promising one");
inline const auto& kSafeStrain =
    tunable<double>("methods.safe_strain", 0.05, 0.01, 0.5,
                    "share of the time left within which a proof counts as near");
inline const auto& kBoundsPerProof = tunable<double>(
    "methods.bounds_per_proof", 0.4, 0.05, 1, "how far bounds keep pace with a proof that is not");
inline const auto& kLpPerProof = tunable<double>("methods.lp_per_proof", 0.08, 0.01, 0.5,
                                                 "most for the LP, beside a proof of a small gap");
inline const auto& kLeastUrgency = tunable<double>("methods.least_urgency", 0.1, 0.01, 1,
                                                   "of a component that has stopped gaining");
inline const auto& kLeastEntryCost = tunable<double>("methods.least_entry_cost", 1 << 16, 1 << 12,
                                                     1 << 18, "however small the piece");
inline const auto& kMemory = tunable<double>("methods.memory", 0.3, 0.1, 1,
                                             "share of the run within which a gain is recent");
inline const auto& kLargestProofShare =
    tunable<double>("methods.largest_proof_share", 8, 2, 16, "of a proof that is near");
inline const auto& kEvenStrain = tunable<double>(
    "methods.even_strain", 3, 1, 10, "estimated work over that left, at which a proof has 1");
inline const auto& kWhileGaining = tunable<double>("methods.while_gaining", 0.1, 0.02, 0.5,
                                                   "part of that, while the searches gain");
}  // namespace methods

// The search of a graph that no rank may hold.
namespace spread {
inline const auto& kBoundShare =
    tunable<double>("spread.bound_share", 0.2, 0.05, 0.6, "of the LP, where the search has 1");
inline const auto& kLeastFreeShare =
    tunable<double>("spread.least_free_share", 0.55, 0.1, 0.8,
                    "of the vertices outside the set; regions that free less are not used");
inline const auto& kClashShare = tunable<double>(
    "spread.clash_share", 0.1, 0.01, 0.3, "of the moves at a fixed border, which may be lost");
inline const auto& kStayPerMove = tunable<double>(
    "spread.stay_per_move", 6, 2, 50, "least work on a region, over that of moving there");
inline const auto& kStayShare = tunable<double>("spread.stay_share", 0.1, 0.02, 0.5,
                                                "of the method's work so far, if that is more");
inline const auto& kLeastMethodShare =
    tunable<double>("spread.least_method_share", 0.02, 0.005, 0.2, "of any method in the regions");
inline const auto& kFirstCyclePerLoad = tunable<double>("spread.first_cycle_per_load", 48, 8, 256,
                                                        "work of the first anneal across borders");
inline const auto& kPathHeat =
    tunable<double>("spread.path_heat", 0.1, 0.05, 0.3,
                    "its first temperature, in mean weights of a chosen vertex");
inline const auto& kSwapHeat =
    tunable<double>("spread.swap_heat", 0.25, 0.1, 0.5, "the same for annealing");
inline const auto& kCycleGrowth =
    tunable<double>("spread.cycle_growth", 8, 2, 16, "from each to the next");
inline const auto& kBoundEntryPerLoad =
    tunable<double>("spread.bound_entry_per_load", 96, 16, 512, "the LP's cost of starting");
inline const auto& kShortestWalk = tunable<double>("spread.shortest_walk", 1 << 4, 4, 256,
                                                   "work between two exchanges at a fixed border");
inline const auto& kLongestWalk =
    tunable<double>("spread.longest_walk", 1 << 20, 1 << 16, 1 << 22, "the same");
inline const auto& kTurnStep =
    tunable<double>("spread.turn_step", 1.25, 1.05, 2, "by which that adapts to the clashes");
}  // namespace spread

// Proofs of small components before any method is set up.
namespace quick_proofs {
inline const auto& kMostQuickVertices = tunable<std::int64_t>(
    "quick_proofs.most_quick_vertices", 256, 16, 1024, "vertices of such a component");
inline const auto& kQuickWorkPerLoad =
    tunable<std::int64_t>("quick_proofs.quick_work_per_load", 256, 16, 1 << 12,
                          "work for each of its vertices and adjacency entries");
inline const auto& kQuickFailures =
    tunable<std::int64_t>("quick_proofs.quick_failures", 16, 2, 128,
                          "in a row, after which only the smallest and a few others are tried");
inline const auto& kAlwaysQuickVertices =
    tunable<std::int64_t>("quick_proofs.always_quick_vertices", 64, 16, 128, "of those smallest");
}  // namespace quick_proofs

// Short turns follow the measurements closely. Long ones keep a method's state in the cache.
namespace turns {
inline const auto& kTurnsPerRun =
    tunable<double>("turns.turns_per_run", 256, 32, 2048, "about, of one component");
inline const auto& kShortestTurn =
    tunable<double>("turns.shortest_turn", 1 << 13, 1 << 11, 1 << 16, "work");
inline const auto& kLongestTurn =
    tunable<double>("turns.longest_turn", 1 << 21, 1 << 17, 1 << 23, "work");
inline const auto& kLeastOverlap =
    tunable<double>("turns.least_overlap", 0.3, 0.1, 0.6,
                    "of a rank's time; with less it would only hold a piece up");
inline const auto& kWorkPerMeeting =
    tunable<std::int64_t>("turns.work_per_meeting", 1 << 11, 1 << 10, 1 << 12,
                          "what a collective step of several ranks counts as");
inline const auto& kSpareSubproblems =
    tunable<std::size_t>("turns.spare_subproblems", 2, 1, 8,
                         "that a rank hands in each round; more if the tree is narrow");
}  // namespace turns

}  // namespace disredu::tuning
