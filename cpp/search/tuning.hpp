#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Anneals of a region, and the search of the core in which they differ.
namespace anneals {
inline const auto& kLongestRecombined = tunable<double>(
    "anneals.longest_recombined", 100, 10, 1000, "sweeps beyond which anneals have no small core");
inline const auto& kCoreSweeps =
    tunable<double>("anneals.core_sweeps", 2.5, 1, 10, "of an anneal of the core");
inline const auto& kCoreTemperature = tunable<double>("anneals.core_temperature", 0.22, 0.08, 0.5,
                                                      "in mean weights of a chosen vertex");
inline const auto& kLargestShareOfHorizon = tunable<double>(
    "anneals.largest_share_of_horizon", 0.6, 0.2, 0.9, "of the work that is left, for one pass");
inline const auto& kShareLeftByFailure =
    tunable<double>("anneals.share_left_by_failure", 0.1, 0.02, 0.5,
                    "of a core; if struction leaves more, it has failed");
inline const auto& kCoolest = tunable<double>(
    "anneals.coolest", 0.15, 0.05, 0.3, "first temperature, in mean weights of a chosen vertex");
inline const auto& kHottestPath =
    tunable<double>("anneals.hottest_path", 0.5, 0.3, 0.8,
                    "the same; among equal weights the least loss is a whole vertex");
inline const auto& kHottestSwap =
    tunable<double>("anneals.hottest_swap", 0.35, 0.3, 0.6, "the same for annealing");
inline const auto& kPathVariants = tunable<std::int64_t>("anneals.path_variants", 4, 2, 8,
                                                         "anneals before their core is searched");
inline const auto& kSwapVariants =
    tunable<std::int64_t>("anneals.swap_variants", 3, 2, 8, "the same for annealing");
inline const auto& kPathSweeps =
    tunable<double>("anneals.path_sweeps", 1.5, 1, 6, "of a first anneal");
inline const auto& kSwapSweeps =
    tunable<double>("anneals.swap_sweeps", 16, 4, 64, "the same for annealing");
inline const auto& kPathGrowth =
    tunable<double>("anneals.path_growth", 1.3, 1.05, 2, "of the sweeps from pass to pass");
inline const auto& kSwapGrowth =
    tunable<double>("anneals.swap_growth", 2, 1.2, 4, "the same for annealing");
inline const auto& kLargestPathGrowth =
    tunable<double>("anneals.largest_path_growth", 4, 2, 32, "before they start again");
inline const auto& kLargestSwapGrowth =
    tunable<double>("anneals.largest_swap_growth", 4096, 64, 65536, "the same for annealing");
inline const auto& kCoreAnneals =
    tunable<std::int64_t>("anneals.core_anneals", 5, 1, 12, "of a core");
inline const auto& kCoolingSpeed = tunable<double>("anneals.cooling_speed", 1.15, 1, 1.5,
                                                   "above 1, an anneal ends with a descent");
inline const auto& kTemperatures =
    tunable<double>("anneals.temperatures", 64, 16, 256, "through which one cools");
}  // namespace anneals

// The regions of a large component.
namespace regions {
inline const auto& kLeastRegion = tunable<std::int64_t>(
    "regions.least_region", 1 << 10, 256, 1 << 12, "vertices; a smaller one is mostly border");
inline const auto& kLargestRegion = tunable<std::int64_t>(
    "regions.largest_region", 1 << 15, 1 << 12, 1 << 18, "a larger one leaves the cache");
inline const auto& kLeastNeighbourhoods = tunable<std::int64_t>(
    "regions.least_neighbourhoods", 32, 8, 128, "of the mean degree, in one region");
}  // namespace regions

// The steps of the searches.
namespace walks {
inline const auto& kTrialTemperature =
    tunable<double>("walks.trial_temperature", 0.35, 0.1, 0.7,
                    "up to about this loss a swap is tried, as what it frees may make up for it");
inline const auto& kMaxPathLength =
    tunable<std::int64_t>("walks.max_path_length", 6, 2, 16, "insertions of an alternating path");
inline const auto& kPenalisedShare =
    tunable<double>("walks.penalised_share", 0.75, 0.3, 0.9,
                    "of the vertices, at the pace at which penalties fade");
inline const auto& kKeptPenalty =
    tunable<double>("walks.kept_penalty", 0.3, 0.1, 0.7, "of an edge's penalty, when they fade");
inline const auto& kMostVerticesOnItsOwn =
    tunable<std::int64_t>("walks.most_vertices_on_its_own", 1 << 12, 1 << 8, 1 << 16,
                          "up to which edge weighting does not follow the best set");
inline const auto& kTenure = tunable<std::int64_t>(
    "walks.tenure", 7, 3, 15, "steps for which tabu search bars a dropped vertex");
inline const auto& kStepsPerPatience =
    tunable<std::int64_t>("walks.steps_per_patience", 1 << 14, 1 << 10, 1 << 17,
                          "after which a tabu search tries another patience");
inline const auto& kLeastDensityInverse =
    tunable<std::int64_t>("walks.least_density_inverse", 64, 16, 256,
                          "bit sets serve a graph in which one pair in this many is an edge");
}  // namespace walks

// Finding automorphisms.
namespace symmetries {
inline const auto& kMostRounds = tunable<std::int64_t>(
    "symmetries.most_rounds", 512, 32, 4096, "passes over a subproblem, to find one orbit");
inline const auto& kMostFailures = tunable<std::int64_t>(
    "symmetries.most_failures", 8, 1, 64, "vertices that look alike but are not, before it stops");
}  // namespace symmetries

// The search on a graph whose symmetric vertices are merged.
namespace quotients {
inline const auto& kLargestLoad =
    tunable<std::int64_t>("quotients.largest_load", 1 << 23, 1 << 20, 1 << 25,
                          "vertices and arcs of a graph to be tried");
inline const auto& kDraws = tunable<std::int64_t>(
    "quotients.draws", 8, 2, 32, "automorphisms, of which the one that merges most is taken");
inline const auto& kShareOfInvolutions = tunable<double>(
    "quotients.share_of_involutions", 0.75, 0.25, 0.95, "after which most automorphisms remain");
inline const auto& kLeastWork = tunable<std::int64_t>("quotients.least_work", 1 << 18, 1 << 14,
                                                      1 << 22, "for the search of one quotient");
inline const auto& kLeastPasses = tunable<std::int64_t>(
    "quotients.least_passes", 4, 1, 32, "over a quotient that this work must be worth");
inline const auto& kFoundAutomorphisms = tunable<std::int64_t>(
    "quotients.found_automorphisms", 2, 1, 4, "of which all that are drawn are products");
inline const auto& kHorizonsToFind = tunable<double>(
    "quotients.horizons_to_find", 3, 1, 6, "for each; a method on trial has a small horizon");
inline const auto& kWorkToFind =
    tunable<double>("quotients.work_to_find", 1 << 22, 1 << 20, 1 << 25, "but at most this much");
inline const auto& kWorkToFindPerLoad =
    tunable<double>("quotients.work_to_find_per_load", 256, 64, 4096,
                    "and more for each vertex and adjacency entry");
inline const auto& kGenerators =
    tunable<std::int64_t>("quotients.generators", 16, 8, 32, "products that are kept to draw from");
inline const auto& kSampleVertices = tunable<std::int64_t>(
    "quotients.sample_vertices", 16, 4, 64, "that show how much an automorphism merges");
inline const auto& kMostVainDescents = tunable<std::int64_t>(
    "quotients.most_vain_descents", 32, 8, 128, "in a row that merge nothing, and end the method");
}  // namespace quotients

}  // namespace disredu::tuning
