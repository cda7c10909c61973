#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// Belief propagation for a first set.
namespace beliefs {
inline const auto& kPasses = tunable<double>("beliefs.passes", 64, 8, 256, "passes over the graph");
inline const auto& kFirstTemperature =
    tunable<double>("beliefs.first_temperature", 0.3, 0.1, 0.8, "in mean weights");
inline const auto& kLastReinforcement =
    tunable<double>("beliefs.last_reinforcement", 0.3, 0.05, 0.8,
                    "share of a belief that is added to it in the end");
}  // namespace beliefs

// The shortlist of a graph that looks random.
namespace shortlist {
inline const auto& kLeastPasses =
    tunable<std::int64_t>("shortlist.least_passes", 8, 4, 16, "passes of belief propagation");
inline const auto& kMostPasses = tunable<std::int64_t>("shortlist.most_passes", 48, 20, 128,
                                                       "the same while many beliefs are in doubt");
inline const auto& kVerticesPerDoubtful = tunable<std::int64_t>(
    "shortlist.vertices_per_doubtful", 4, 2, 16, "that is, more than one in this many");
inline const auto& kLeastDeficit =
    tunable<double>("shortlist.least_deficit", 0.225, 0.05, 0.9,
                    "how far below a rival's a belief rules a vertex out");
inline const auto& kDeficitPerWeight =
    tunable<double>("shortlist.deficit_per_weight", 0.55, 0.1, 1.5,
                    "and how much further for each unit of its weight");
inline const auto& kFewOddArcs =
    tunable<double>("shortlist.few_odd_arcs", 0.85, 0.5, 0.95,
                    "of the odd cycles that chance gives; a graph with fewer has two sides");
inline const auto& kVotes =
    tunable<std::int64_t>("shortlist.votes", 12, 2, 32, "passes that then correct the sides");
}  // namespace shortlist

// The second peeling at a large border.
namespace repairing {
inline const auto& kLargestLoss =
    tunable<double>("repairing.largest_loss", 3, 1.5, 6,
                    "it takes the vertices that would displace under this multiple");
}  // namespace repairing

}  // namespace disredu::tuning
