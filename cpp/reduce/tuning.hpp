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
inline const auto& kPaperCreditPerArc = tunable<std::int64_t>(
    "rules.paper_credit_per_arc", 4, 1, 64, "the same if no strong rule is to follow");
inline const auto& kUnpacedShareOfLimit =
    tunable<double>("rules.unpaced_share_of_limit", 0.15, 0.02, 0.6,
                    "of a time limit, before slow reduction gives way to search");
inline const auto& kMaxCopiedEdges = tunable<std::int64_t>(
    "rules.max_copied_edges", 16, 4, 64, "by the middle V-Shape; more do more harm than good");
inline const auto& kLeastFruitlessCredit =
    tunable<std::int64_t>("rules.least_fruitless_credit", 1 << 22, 1 << 18, 1 << 26,
                          "for fruitless examinations, in any graph");
inline const auto& kSmallDegree = tunable<std::int64_t>(
    "rules.small_degree", 4, 2, 16, "up to here, peeling always examines a changed neighbourhood");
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
inline const auto& kStepsPerSet =
    tunable<std::int64_t>("struction.steps_per_set", 8, 2, 32,
                          "light sets that listing may pass for each that it may keep");
inline const auto& kEdgeGrowth =
    tunable<std::int64_t>("struction.edge_growth", 3, 1, 8,
                          "edges may multiply by this, and by one more for each step of growth");
inline const auto& kWorkPerTrial =
    tunable<std::int64_t>("struction.work_per_trial", 1 << 20, 1 << 16, 1 << 24,
                          "after which a growing struction is judged");
}  // namespace struction

// The passes over the input.
namespace sweeps {
inline const auto& kSamplesPerReady = tunable<std::int64_t>(
    "sweeps.samples_per_ready", 12, 3, 48, "a pass runs if one vertex in this many is ready to go");
inline const auto& kSamplesPerClique =
    tunable<std::int64_t>("sweeps.samples_per_clique", 16, 4, 64,
                          "and tests for cliques if one in this many is simplicial");
inline const auto& kMaxPasses =
    tunable<std::int64_t>("sweeps.max_passes", 16, 2, 64, "most passes");
inline const auto& kUsualClique = tunable<std::int64_t>(
    "sweeps.usual_clique", 6, 2, 12, "most neighbours that are tested for a clique");
inline const auto& kCliquePerDegree =
    tunable<double>("sweeps.clique_per_degree", 0.6, 0.1, 1,
                    "or this share of the mean degree, where cliques do most of the work");
inline const auto& kSamples = tunable<std::int64_t>("sweeps.samples", 512, 64, 4096,
                                                    "most vertices from which a pass is planned");
inline const auto& kLeastSamples =
    tunable<std::int64_t>("sweeps.least_samples", 32, 8, 512, "and least");
inline const auto& kVerticesPerSample = tunable<std::int64_t>(
    "sweeps.vertices_per_sample", 128, 8, 1024, "between the two, one in this many");
inline const auto& kLeastPrefetched =
    tunable<std::int64_t>("sweeps.least_prefetched", 1 << 23, 0, 1 << 28,
                          "adjacency entries from which rows are fetched ahead");
inline const auto& kFirstPassBonus = tunable<std::int64_t>(
    "sweeps.first_pass_bonus", 2, 1, 8, "the first needs only that part of them");
inline const auto& kLongestScannedRow = tunable<std::int64_t>(
    "sweeps.longest_scanned_row", 128, 4, 1024, "an edge is sought in a longer one by bisection");
}  // namespace sweeps

// The rules on one range of ids after the other.
namespace windows {
inline const auto& kLoad = tunable<std::int64_t>("windows.load", 1 << 17, 16, 1 << 22,
                                                 "vertices plus adjacency entries of each");
inline const auto& kLeastCount =
    tunable<std::int64_t>("windows.least_count", 16, 1, 64, "a rank with fewer takes all at once");
inline const auto& kSampleLoad = tunable<std::int64_t>(
    "windows.sample_load", 1 << 16, 16, 1 << 20, "of one that only shows what the rules can do");
}  // namespace windows

// What long lists may cost.
namespace hubs {
inline const auto& kFreeScan =
    tunable<std::int64_t>("hubs.free_scan", 192, 32, 1024, "entries that a scan may always read");
inline const auto& kHubLength = tunable<std::int64_t>(
    "hubs.hub_length", 8, 2, 64, "a longer list hears of a lowered weight later");
inline const auto& kScanCreditPerArc =
    tunable<std::int64_t>("hubs.scan_credit_per_arc", 8, 1, 64, "work for longer scans");
inline const auto& kLeastScanCredit =
    tunable<std::int64_t>("hubs.least_scan_credit", 1 << 20, 1 << 16, 1 << 24, "and in any graph");
inline const auto& kComparableLength =
    tunable<std::int64_t>("hubs.comparable_length", 8, 2, 32,
                          "a list of up to this many times the centre's is scanned freely");
inline const auto& kLongestWitness = tunable<std::int64_t>(
    "hubs.longest_witness", 128, 16, 1024, "list that is read only to rule out others");
}  // namespace hubs

// The rules that look beyond one neighbourhood.
namespace whole_graph_rules {
inline const auto& kFreeTests =
    tunable<std::int64_t>("whole_graph_rules.free_tests", 1 << 12, 256, 1 << 16,
                          "of unconfined, which seldom finds what the others miss");
inline const auto& kTestsPerSuccess = tunable<std::int64_t>(
    "whole_graph_rules.tests_per_success", 64, 8, 512, "and more for each success");
inline const auto& kCutWorkPerArc =
    tunable<std::int64_t>("whole_graph_rules.cut_work_per_arc", 1024, 64, 8192,
                          "of the minimum cut of a bipartite component");
inline const auto& kCriticalCredit =
    tunable<std::int64_t>("whole_graph_rules.critical_credit", 1 << 21, 1 << 17, 1 << 25,
                          "work of critical_set, which is seldom the only rule that applies");
inline const auto& kLeastWorkPerLoad = tunable<std::int64_t>(
    "whole_graph_rules.least_work_per_load", 32, 4, 256, "it starts only if that allows this much");
inline const auto& kImbalancesPerLeft = tunable<std::int64_t>(
    "whole_graph_rules.imbalances_per_left", 2, 2, 16,
    "a cut cancels along forests while a pass leaves at most one imbalance in this many");
}  // namespace whole_graph_rules

// The rounds that shrink a clique problem.
namespace clique_peeling {
inline const auto& kVerticesPerRemoval =
    tunable<std::int64_t>("clique_peeling.vertices_per_removal", 64, 8, 512,
                          "the last round removes less than one vertex in this many");
}  // namespace clique_peeling

}  // namespace disredu::tuning
