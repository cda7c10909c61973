#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Which rules and which way of peeling a graph gets.
namespace kernel {
inline const auto& kLeastShortlistedDegree =
    tunable<std::int64_t>("kernel.least_shortlisted_degree", 8, 1, 32,
                          "mean degree from which peeling starts from a shortlist");
inline const auto& kMostVerticesSolvedAtOnce =
    tunable<std::int64_t>("kernel.most_vertices_solved_at_once", 128, 16, 256,
                          "branch and bound gets its short turn up to this size");
inline const auto& kMostDenseVerticesSolvedAtOnce = tunable<std::int64_t>(
    "kernel.most_dense_vertices_solved_at_once", 2048, 256, 4096, "the same on a dense graph");
inline const auto& kInputPerTinyKernel = tunable<std::int64_t>(
    "kernel.input_per_tiny_kernel", 256, 16, 4096,
    "and before peeling, on the components of a kernel this much smaller than the input");
inline const auto& kLeastResistingVertices =
    tunable<std::int64_t>("kernel.least_resisting_vertices", 1 << 19, 1, 1 << 24,
                          "a smaller graph always gets all rules before a search");
inline const auto& kLeastResistingLoad = tunable<std::int64_t>(
    "kernel.least_resisting_load", 1 << 24, 1, 1 << 28, "as does one with less load");
inline const auto& kResistingShare =
    tunable<double>("kernel.resisting_share", 0.4, 0.01, 0.95,
                    "or one of which the rules leave less than this in a sample");
inline const auto& kSecondsForPaperRules =
    tunable<double>("kernel.seconds_for_paper_rules", 2e-7, 2e-8, 2e-6,
                    "any other needs this much time for each unit of a rank's load");
inline const auto& kSecondsForStrongRules = tunable<double>(
    "kernel.seconds_for_strong_rules", 2.5e-6, 2e-7, 2e-5, "and this much for the strong rules");
inline const auto& kFutileShare =
    tunable<double>("kernel.futile_share", 0.9, 0.5, 1,
                    "peeling does without rules that leave more than this of a sample");
inline const auto& kLeastSampledLoad =
    tunable<std::int64_t>("kernel.least_sampled_load", 1 << 19, 1, 1 << 24,
                          "below this load on a rank, a sample costs too much");
inline const auto& kLargestWindowShare = tunable<double>(
    "kernel.largest_window_share", 0.5, 0.1, 1, "windows must leave less than this of the load");
inline const auto& kLargestShareBeforeShortlist =
    tunable<double>("kernel.largest_share_before_shortlist", 0.75, 0.1, 1,
                    "or this, if no other rules need follow them");
inline const auto& kLargestShortlistedDegree =
    tunable<std::int64_t>("kernel.largest_shortlisted_degree", 48, 33, 256,
                          "mean degree up to which crowding makes a shortlist");
}  // namespace kernel

// The set that a search starts from.
namespace first_set {
inline const auto& kLargestCopiedLoad =
    tunable<std::int64_t>("first_set.largest_copied_load", 1 << 18, 1 << 14, 1 << 22,
                          "up to here, borders would cost more weight than they save time");
inline const auto& kCaution =
    tunable<double>("first_set.caution", 2.5, 1, 6, "widens the shortlist on which beliefs go on");
inline const auto& kLeastTimeForBeliefs =
    tunable<double>("first_set.least_time_for_beliefs", 0.6, 0.1, 2,
                    "they need this multiple of the time that the shortlist took");
inline const auto& kCovers = tunable<std::int64_t>(
    "first_set.covers", 2, 1, 4, "of a graph that resists the rules, each between two repairs");
inline const auto& kFirstPasses = tunable<std::int64_t>(
    "first_set.first_passes", 8, 1, 32, "of the first; each further one has twice as many");
inline const auto& kCompletingShare =
    tunable<double>("first_set.completing_share", 0.1, 0.02, 1,
                    "of the time to the first shortlist or set, that is kept for finishing");
inline const auto& kUsefulClosing =
    tunable<double>("first_set.useful_closing", 0.8, 0.3, 0.99,
                    "with time left, they go on until one leaves more of the gap than this");
inline const auto& kMostRepairs = tunable<std::int64_t>("first_set.most_repairs", 4, 1, 32,
                                                        "of a set there, with random candidates");
inline const auto& kLeastGain =
    tunable<double>("first_set.least_gain", 0.0005, 1e-06, 0.01,
                    "after the covers, they end with one that gains less than this share");
}  // namespace first_set

// How many threads to start.
namespace threads {
inline const auto& kLoadPerReducingThread = tunable<std::int64_t>(
    "threads.load_per_reducing_thread", 1 << 20, 1 << 16, 1 << 24, "least load for each");
inline const auto& kLoadPerSearchingThread =
    tunable<std::int64_t>("threads.load_per_searching_thread", 1 << 10, 1 << 6, 1 << 16,
                          "the same for a search with a time limit");
inline const auto& kMostThreadsPerCore = tunable<std::int64_t>(
    "threads.most_threads_per_core", 16, 2, 64, "more would miss a time limit");
}  // namespace threads

}  // namespace disredu::tuning
