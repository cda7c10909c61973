#pragma once

#include <algorithm>

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// From the input to the kernel.
namespace kernel {
inline const auto& kRoundsBeforeRegrouping =
    tunable<std::int64_t>("kernel.rounds_before_regrouping", 32, 4, 256,
                          "rounds after which moving beats waiting at a border");
inline const auto& kBudgetBeforeRules =
    tunable<std::int64_t>("kernel.budget_before_rules", 1 << 12, 256, 1 << 16,
                          "work of branch and bound on a tiny graph, before any rule");
inline const auto& kBudgetBeforeStrongRules = tunable<std::int64_t>(
    "kernel.budget_before_strong_rules", 1 << 19, 1 << 15, 1 << 22, "and before the strong rules");
inline const auto& kDenseBudgetPerLoad =
    tunable<std::int64_t>("kernel.dense_budget_per_load", 8, 1, 64,
                          "and on a dense graph, for each vertex and adjacency entry");
inline const auto& kLeastLentLoad =
    tunable<std::int64_t>("kernel.least_lent_load", 1 << 16, 1, 1 << 20,
                          "below this, the rules work on a copy of the lists");
inline const auto& kVerticesPerLowDegree =
    tunable<std::int64_t>("kernel.vertices_per_low_degree", 20, 5, 100,
                          "rules pay in a random graph if one in this many has degree 2 or less");
inline const auto& kLeastShortlistedLoad =
    tunable<std::int64_t>("kernel.least_shortlisted_load", 1 << 16, 1 << 12, 1 << 20,
                          "below this, a shortlist takes longer than peeling");
}  // namespace kernel

// Which earlier graphs are searched beside the kernel.
namespace earlier_forms {
inline const auto& kLargestEarlierForm = tunable<std::int64_t>(
    "earlier_forms.largest_earlier_form", 1 << 22, 1 << 16, 1 << 25, "their largest load");
inline const auto& kLargestFormRatio =
    tunable<std::int64_t>("earlier_forms.largest_form_ratio", 32, 2, 256, "over the kernel's");
inline const auto& kSimilarSize =
    tunable<double>("earlier_forms.similar_size", 0.02, 0.002, 0.3, "least difference in size");
}  // namespace earlier_forms

// The default budgets: the work of a run that has no time limit. A load counts vertices and
// adjacency entries.
namespace budget {
inline const auto& kLeast =
    tunable<double>("budget.least", 1 << 25, 1 << 22, 1 << 28, "first budget of a graph");
inline const auto& kPerLoad =
    tunable<double>("budget.per_load", 28, 4, 256, "and more for its load");
inline const auto& kPatient = tunable<double>("budget.patient", 3 << 27, 1 << 25, 0x1p32,
                                              "if that leaves a gap: two or three seconds");
inline const auto& kLargestUndividedLoad = tunable<double>(
    "budget.largest_undivided_load", 1 << 24, 1 << 20, 1 << 26, "ranks share only a larger one");
inline const auto& kOfCliques =
    tunable<double>("budget.of_cliques", 1 << 28, 1 << 24, 1 << 29, "in a sparse graph");
inline const auto& kOfSteps = tunable<double>("budget.of_steps", 1 << 29, 1 << 16, 0x1p32,
                                              "for limits, an update, or several sets");
inline const auto& kPerLoadOfSteps = tunable<double>(
    "budget.per_load_of_steps", 256, 32, 1024, "more for the load, for those and for cliques");

inline double of_graph(double load, int ranks) {
  return kLeast + (kPerLoad * std::max(load / ranks, std::min(load, kLargestUndividedLoad)));
}
}  // namespace budget

// Each form's share of the search.
namespace forms {
inline const auto& kLeastShare = tunable<double>("forms.least_share", 0.02, 0.002, 0.2,
                                                 "of any form; one that is gaining has 1 more");
inline const auto& kTrialShare =
    tunable<double>("forms.trial_share", 0.12, 0.02, 0.5, "of a form that is new");
inline const auto& kTrialPerLoad =
    tunable<double>("forms.trial_per_load", 256, 32, 2048, "work for which it is");
inline const auto& kRoundsPerRun =
    tunable<double>("forms.rounds_per_run", 32, 8, 128, "rounds grow with the run");
inline const auto& kEntryPerLoad =
    tunable<double>("forms.entry_per_load", 48, 8, 256, "a form's cost of entering");
inline const auto& kBriefingPerLoad =
    tunable<double>("forms.briefing_per_load", 256, 32, 2048,
                    "work between two times that it is given the best set");
inline const auto& kLeastTrial = tunable<double>("forms.least_trial", 1 << 25, 1 << 22, 1 << 27,
                                                 "work for which any form is new");
inline const auto& kShortestRound =
    tunable<double>("forms.shortest_round", 1 << 16, 1 << 14, 1 << 18, "work");
inline const auto& kLongestRound =
    tunable<double>("forms.longest_round", 1 << 22, 1 << 20, 1 << 24, "work");
inline const auto& kLongestSharedRound =
    tunable<double>("forms.longest_shared_round", 1 << 20, 1 << 18, 1 << 22,
                    "several ranks meet more often, to share out a tree");
inline const auto& kSharedRoundPerLoad = tunable<double>(
    "forms.shared_round_per_load", 4, 1, 16, "but a method's step can be a pass over the graph");
inline const auto& kLongestRoundOnLargeForm = tunable<double>(
    "forms.longest_round_on_large_form", 1 << 24, 1 << 22, 1 << 26, "which counts up to here");
inline const auto& kLeastLoadForEdgeBound = tunable<std::int64_t>(
    "forms.least_load_for_edge_bound", 1 << 12, 256, 1 << 16, "of a kernel that looks random");
}  // namespace forms

// The time that is kept for finishing: lifting a set, and completing it.
namespace finishing {
inline const auto& kGreedySeconds = tunable<double>(
    "finishing.greedy_seconds", 100e-9, 50e-9, 400e-9, "a generous guess, for each unit of load");
inline const auto& kPerGreedy =
    tunable<double>("finishing.per_greedy", 2.4, 1, 4, "multiple of greedy's time that is kept");
inline const auto& kLargestGuessedShare = tunable<double>(
    "finishing.largest_guessed_share", 0.25, 0.05, 0.5, "of a limit; above it, a sample is timed");
inline const auto& kSampledVertices =
    tunable<std::int64_t>("finishing.sampled_vertices", 1 << 14, 1 << 10, 1 << 18, "its size");
inline const auto& kGreedyPerScan = tunable<double>(
    "finishing.greedy_per_scan", 3.5, 1, 10, "greedy takes about this multiple of scanning all");
inline const auto& kPerForeignArc = tunable<double>(
    "finishing.per_foreign_arc", 2, 0, 10, "and that many times more if all arcs leave the rank");
inline const auto& kFreeShare = tunable<double>(
    "finishing.free_share", 0.1, 0.02, 0.2, "of a limit; greedy runs first if it needs no more");
inline const auto& kFreeSeconds =
    tunable<double>("finishing.free_seconds", 0.03, 0.01, 0.1, "and these besides");
inline const auto& kLeastLimit = tunable<double>(
    "finishing.least_limit", 1.5, 1.2, 4, "or if the limit is below this multiple of its time");
inline const auto& kNegligibleShare = tunable<double>(
    "finishing.negligible_share", 0.02, 0.005, 0.1, "above it, a search times its finishing");
inline const auto& kMargin = tunable<double>("finishing.margin", 1.25, 1, 2, "on that time");
inline const auto& kGraceSeconds = tunable<double>("finishing.grace_seconds", 0.08, 0, 0.15,
                                                   "beyond a limit, for a quick method's answer");
inline const auto& kGraceShare =
    tunable<double>("finishing.grace_share", 0.02, 0, 0.04, "and more, as a share of the limit");
inline const auto& kLargestGrace =
    tunable<double>("finishing.largest_grace", 4, 1, 8, "but at most this multiple of the limit");
}  // namespace finishing

// When reduce-and-peel runs on the input too.
namespace baseline {
inline const auto& kHeadStart = tunable<double>("baseline.head_start", 4, 1, 32,
                                                "multiple of its cost that the search has first");
inline const auto& kCostPerLoad = tunable<double>("baseline.cost_per_load", 32, 8, 128,
                                                  "a guess, for each vertex and adjacency entry");
inline const auto& kFirstWithin = tunable<double>(
    "baseline.first_within", 12, 6, 64, "it comes first under a limit below this many times that");
inline const auto& kEarnedShare = tunable<double>(
    "baseline.earned_share", 0.42, 0, 0.5, "of the time for finishing, that deciding all gives it");
inline const auto& kHurryWithin = tunable<double>(
    "baseline.hurry_within", 4, 1, 16, "with less than so many times its time left, no peeling");
}  // namespace baseline

// The search for a clique in a sparse graph.
namespace cliques {
inline const auto& kLeadShare =
    tunable<double>("cliques.lead_share", 0.5, 0.05, 2,
                    "of the first exact pass's cost, that local search has first");
inline const auto& kPatience = tunable<std::int64_t>(
    "cliques.patience", 3, 1, 16, "multiple of the work to its last gain that it goes on for");
inline const auto& kWorkPerWalk = tunable<std::int64_t>(
    "cliques.work_per_walk", 16, 2, 128, "exact work for each unit of its own after that");
inline const auto& kLeastShrinkage = tunable<double>("cliques.least_shrinkage", 0.125, 0.02, 0.5,
                                                     "from which a copy of what is left pays");
inline const auto& kFirstBudgetPerMember =
    tunable<std::int64_t>("cliques.first_budget_per_member", 64, 16, 256,
                          "of a root in the first pass; each later one has eight times as much");
inline const auto& kFirstSearchingPass =
    tunable<std::int64_t>("cliques.first_searching_pass", 2, 1, 5,
                          "from which the most promising roots get rules and local search");
inline const auto& kLargeRoot = tunable<double>(
    "cliques.large_root", 128, 32, 512, "later neighbours; with fewer, the walk's lead shrinks");
inline const auto& kWorkPerLoadBeforeMilestone =
    tunable<std::int64_t>("cliques.work_per_load_before_milestone", 16, 4, 64,
                          "a milestone costs the caller a few passes, so it waits for more");
inline const auto& kLastPassWithMilestone = tunable<std::int64_t>(
    "cliques.last_pass_with_milestone", 2, 1, 4, "after which the caller is given a turn");
}  // namespace cliques

// Working sets of a packing.
namespace packings {
inline const auto& kBeliefShare = tunable<double>("packings.belief_share", 0.02, 0.002, 0.2,
                                                  "of all effort, for belief propagation");
inline const auto& kBeliefBreadth =
    tunable<double>("packings.belief_breadth", 40, 8, 200, "its sets for each chosen one");
inline const auto& kBeliefTemperature = tunable<double>("packings.belief_temperature", 0.1, 0.03,
                                                        0.3, "in mean weights of a chosen set");
inline const auto& kCoolingShare =
    tunable<double>("packings.cooling_share", 0.3, 0.05, 0.6, "of all effort, for the prices");
inline const auto& kWorkPerArc = tunable<double>("packings.work_per_arc", 480, 60, 4000,
                                                 "a working set is as large as can have this much");
inline const auto& kWarmBatches = tunable<std::int64_t>(
    "packings.warm_batches", 2, 1, 6, "of steps on the prices, which tell which sets have promise");
inline const auto& kPriceCooling =
    tunable<double>("packings.price_cooling", 0.97, 0.9, 0.99, "of the prices at each later step");
inline const auto& kLeastNarrowing = tunable<double>("packings.least_narrowing", 0.02, 0.005, 0.1,
                                                     "of the gap by a batch, or cooling pauses");
inline const auto& kPromiseNoise =
    tunable<double>("packings.promise_noise", 1, 0.2, 3, "on the promise, after each working set");
inline const auto& kWarmingShare =
    tunable<double>("packings.warming_share", 0.25, 0.05, 0.5, "of all effort, at most");
inline const auto& kMostWorkPerArc = tunable<double>(
    "packings.most_work_per_arc", 4000, 1000, 16000, "after which another working set is drawn");
inline const auto& kLargestPart = tunable<double>(
    "packings.largest_part", 0.4, 0.1, 1, "of the arcs that count as few, in a working set");
}  // namespace packings

// When the bound of a certificate has settled.
namespace certificates {
inline const auto& kSettled =
    tunable<double>("certificates.settled", 1e-3, 0.0001, 0.01,
                    "share of it that the last few duals have gained at most");
inline const auto& kSlowCooling = tunable<double>("certificates.slow_cooling", 0.98, 0.95, 0.995,
                                                  "of the prices of elements, at each step");
inline const auto& kRecentDuals =
    tunable<std::int64_t>("certificates.recent_duals", 12, 4, 16, "those last few");
inline const auto& kLeastDuals =
    tunable<std::int64_t>("certificates.least_duals", 24, 16, 48, "before it counts as settled");
}  // namespace certificates

}  // namespace disredu::tuning
