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
inline const auto& kDamping = tunable<double>("beliefs.damping", 0.3, 0.1, 0.6,
                                              "share of its old cost that a cut edge keeps");
inline const auto& kMostRanksWithOwnPasses =
    tunable<double>("beliefs.most_ranks_with_own_passes", 8, 1, 32,
                    "a time limit buys passes for this many, to make up for borders");
inline const auto& kHastyPasses = tunable<double>(
    "beliefs.hasty_passes", 32, 8, 128, "with more passes than this, less reinforcement is enough");
inline const auto& kShareOfTimeLeft =
    tunable<double>("beliefs.share_of_time_left", 0.9, 0.5, 0.95, "that the usual passes may take");
inline const auto& kShareForMorePasses =
    tunable<double>("beliefs.share_for_more_passes", 0.7, 0.3, 0.9, "and that further ones may");
inline const auto& kLastTemperature =
    tunable<double>("beliefs.last_temperature", 0.0001, 1e-05, 0.01, "in mean weights");
inline const auto& kLastingNoise =
    tunable<float>("beliefs.lasting_noise", 1.0 / 32, 0.01, 0.1,
                   "share that stays in every pass, or rounding would make beliefs equal again");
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
inline const auto& kFirstWarmth = tunable<double>(
    "shortlist.first_warmth", 0.45, 0.2, 0.9, "temperature of the first pass, in typical weights");
inline const auto& kUsualWarmth =
    tunable<double>("shortlist.usual_warmth", 0.225, 0.1, 0.45, "of the last usual pass");
inline const auto& kLastWarmth =
    tunable<double>("shortlist.last_warmth", 0.075, 0.02, 0.2, "of the last extra pass");
inline const auto& kUsualForce =
    tunable<double>("shortlist.usual_force", 0.2, 0.05, 0.4,
                    "share of a belief that the last usual pass adds to it");
inline const auto& kLastForce =
    tunable<double>("shortlist.last_force", 0.7, 0.3, 0.9, "and the last extra pass");
inline const auto& kLastDamping =
    tunable<double>("shortlist.last_damping", 0.6, 0.3, 0.8, "that pass's damping");
inline const auto& kFirstCostAround =
    tunable<double>("shortlist.first_cost_around", 1.5, 0.5, 3,
                    "what all neighbours together are first taken to cost");
inline const auto& kFirstNoise =
    tunable<double>("shortlist.first_noise", 0.75, 0.2, 1.5, "on the first beliefs");
inline const auto& kFirstLean = tunable<double>(
    "shortlist.first_lean", 1.5, 0.5, 3, "head start of the heavier side of a bipartite graph");
inline const auto& kDoubt =
    tunable<double>("shortlist.doubt", 0.75, 0.3, 1.5, "a belief this close to 0 is in doubt");
inline const auto& kLoadPerPeeled =
    tunable<std::int64_t>("shortlist.load_per_peeled", 256, 2, 4096,
                          "shortlists follow each other until the load is down by this factor");
inline const auto& kUsefulShrinkage = tunable<double>("shortlist.useful_shrinkage", 0.9, 0.3, 0.98,
                                                      "or until one leaves more than this share");
inline const auto& kLargestGathered = tunable<std::int64_t>(
    "shortlist.largest_gathered", 1 << 16, 1 << 10, 1 << 20, "or one rank can take the rest");
inline const auto& kLeastLoad =
    tunable<std::int64_t>("shortlist.least_load", 1 << 14, 1 << 10, 1 << 18,
                          "a rank with less spends its time on messages");
inline const auto& kFewRanks = tunable<std::int64_t>("shortlist.few_ranks", 32, 2, 128,
                                                     "unless there are no more ranks than this");
}  // namespace shortlist

// The shortlist of a graph with many triangles.
namespace crowding {
inline const auto& kCrowdingPasses =
    tunable<std::int64_t>("crowding.passes", 6, 2, 24, "passes over the graph");
inline const auto& kPressure =
    tunable<double>("crowding.pressure", 0.45, 0.2, 0.9,
                    "share of a neighbour's presence that counts against a vertex");
inline const auto& kLeastRoom = tunable<double>("crowding.least_room", 0.855, 0.5, 0.95,
                                                "a vertex with less room is ruled out");
}  // namespace crowding

// Peeling again around a set.
namespace repairing {
inline const auto& kLargestLoss = tunable<double>(
    "repairing.largest_loss", 2, 1.1, 4,
    "it takes the vertices that would displace under this multiple of their weight");
inline const auto& kAllowance = tunable<double>(
    "repairing.allowance", 1.2, 0.1, 2, "and a random amount more, of this many mean weights");
inline const auto& kBorderAllowance = tunable<double>(
    "repairing.border_allowance", 0.4, 0, 2, "the same where it only makes up for a border");
}  // namespace repairing

// Peeling on several ranks.
namespace peeling {
inline const auto& kLeftPerRemoved = tunable<std::int64_t>(
    "peeling.left_per_removed", 30, 5, 200,
    "a round that removes one vertex in this many is worth another without peeling");
inline const auto& kVerticesPerLast = tunable<std::int64_t>(
    "peeling.vertices_per_last", 50, 5, 500, "unless only one in this many of the first is left");
inline const auto& kLivePerSmallBatch = tunable<std::int64_t>(
    "peeling.live_per_small_batch", 128, 16, 1024,
    "one live vertex in this many may be peeled on the border, where they cannot see each other");
inline const auto& kLivePerMediumBatch = tunable<std::int64_t>(
    "peeling.live_per_medium_batch", 48, 8, 256, "the same in a medium batch");
inline const auto& kLivePerLargeBatch =
    tunable<std::int64_t>("peeling.live_per_large_batch", 8, 1, 64, "and in a large one");
inline const auto& kMediumReach = tunable<std::int64_t>(
    "peeling.medium_reach", 8, 0, 32, "below the highest rating, in 64ths of a factor of two");
inline const auto& kLargeReach =
    tunable<std::int64_t>("peeling.large_reach", 16, 0, 64, "the same for a large batch");
}  // namespace peeling

// What a reduction within a search is charged.
namespace kernel_cost {
inline const auto& kWorkPerCall =
    tunable<std::int64_t>("kernel_cost.work_per_call", 1 << 11, 256, 1 << 14, "for setting up");
inline const auto& kWorkPerLoad = tunable<std::int64_t>("kernel_cost.work_per_load", 16, 2, 64,
                                                        "and for each vertex and adjacency entry");
}  // namespace kernel_cost

}  // namespace disredu::tuning
