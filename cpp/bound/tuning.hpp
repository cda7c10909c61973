#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// The LP's smoothed dual. Temperatures are in mean weights.
namespace ascent {
inline const auto& kFirstTemperature =
    tunable<double>("ascent.first_temperature", 0.2, 0.05, 0.5, "of the first descent");
inline const auto& kRestartTemperature =
    tunable<double>("ascent.restart_temperature", 0.035, 0.01, 0.04, "of each later one");
inline const auto& kLastTemperature =
    tunable<double>("ascent.last_temperature", 0.008, 0.001, 0.02, "where the first descent ends");
inline const auto& kCooling =
    tunable<double>("ascent.cooling", 0.75, 0.5, 0.9, "from level to level");
inline const auto& kCycleTemperature = tunable<double>("ascent.cycle_temperature", 0.1, 0.005, 0.2,
                                                       "below this, odd cycles are sought");
inline const auto& kCycleEffort = tunable<std::int64_t>(
    "ascent.cycle_effort", 3, 1, 16, "most work on that, over the work of sweeping");
inline const auto& kFirstExcess =
    tunable<double>("ascent.first_excess", 0.1, 0.02, 0.2,
                    "by which a new row is overfilled, in the first descent");
inline const auto& kLevelsPerVisit = tunable<std::int64_t>(
    "ascent.levels_per_visit", 5, 1, 16, "between two searches for rows at a vertex");
inline const auto& kLeastExcess =
    tunable<double>("ascent.least_excess", 0.02, 0.005, 0.02,
                    "by which a new row is overfilled, in the later descents");
inline const auto& kLeastValue =
    tunable<double>("ascent.least_value", 0.05, 0.01, 0.2, "of a vertex at which rows are sought");
inline const auto& kMostFirstCliques =
    tunable<std::int64_t>("ascent.most_first_cliques", 8, 2, 32,
                          "at a vertex, as dense graphs have too many edges to cover");
inline const auto& kMostScoringWork = tunable<std::int64_t>(
    "ascent.most_scoring_work", 1 << 14, 1 << 10, 1 << 16, "on the candidates for one clique");
inline const auto& kMostCycleWork = tunable<std::int64_t>(
    "ascent.most_cycle_work", 1 << 13, 1 << 10, 1 << 16, "on the search for one odd cycle");
inline const auto& kFirstSweepsPerLevel =
    tunable<std::int64_t>("ascent.first_sweeps_per_level", 6, 4, 16,
                          "of the temperature; rows are sought once in so many");
inline const auto& kSweepsBeforeSeparating = tunable<std::int64_t>(
    "ascent.sweeps_before_separating", 3, 1, 3, "the sweep among those after which they are");
inline const auto& kNegligible =
    tunable<double>("ascent.negligible", 0.02, 0.002, 0.1,
                    "value below which a vertex is in no cycle worth finding");
}  // namespace ascent

// The first bound of a large graph that looks random.
namespace edge_cover {
inline const auto& kPasses =
    tunable<std::int64_t>("edge_cover.passes", 10, 2, 40, "passes over the graph");
inline const auto& kShareOfTime = tunable<double>("edge_cover.share_of_time", 0.1, 0.02, 0.5,
                                                  "of the time left, after which no pass starts");
}  // namespace edge_cover

// What the LP tells the searches.
namespace relaxation {
inline const auto& kTellingTemperature = tunable<double>(
    "relaxation.telling_temperature", 0.04, 0.02, 0.1, "below this, reduced costs are passed on");
inline const auto& kUnlikelyShortfall =
    tunable<double>("relaxation.unlikely_shortfall", 0.25, 0.05, 1,
                    "reduced cost, in mean weights, of a vertex to skip");
inline const auto& kCliquesPerVertex =
    tunable<std::int64_t>("relaxation.cliques_per_vertex", 4, 1, 16,
                          "in the first cover; the last takes all of its remaining weight");
}  // namespace relaxation

// The parts that a graph is cut into.
namespace clusters {
inline const auto& kShareOfBestTie =
    tunable<double>("clusters.share_of_best_tie", 0.5, 0.2, 0.9,
                    "that either of two has, for their sizes, by which they may join");
inline const auto& kMostTies = tunable<std::size_t>(
    "clusters.most_ties", 6, 2, 16, "of a vertex to those that follow it in a long row");
inline const auto& kNoise =
    tunable<float>("clusters.noise", 0.1, 0.02, 0.5, "on the strength of a tie");
}  // namespace clusters

}  // namespace disredu::tuning
