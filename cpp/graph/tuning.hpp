#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {

// When all vertices of other ranks count as ghosts.
namespace ghosts {
inline const auto& kLeastVertices =
    tunable<std::int64_t>("ghosts.least_vertices", 1 << 18, 1, 1 << 24, "never in a smaller graph");
inline const auto& kCutArcsPerVertex =
    tunable<std::int64_t>("ghosts.cut_arcs_per_vertex", 2, 0, 16,
                          "each rank needs more cut arcs than this for each of them");
inline const auto& kLeastScatter = tunable<double>(
    "ghosts.least_scatter", 0.75, 0, 1, "and this share of the cut that random ids would give");
inline const auto& kSamples =
    tunable<std::int64_t>("ghosts.samples", 256, 32, 4096, "arcs from which that is estimated");
}  // namespace ghosts

// The order of vertices for a clique problem.
namespace orientation {
inline const auto& kDegreeOverMean =
    tunable<double>("orientation.degree_over_mean", 1.1, 1.02, 2,
                    "each round takes the vertices of up to this multiple of the mean degree");
}  // namespace orientation

// From pairs to rows.
namespace building {
inline const auto& kToleratedImbalance =
    tunable<double>("building.tolerated_imbalance", 1.03, 1.01, 1.25,
                    "moving rows costs more than an imbalance this small");
inline const auto& kSamplesPerRank = tunable<std::int64_t>(
    "building.samples_per_rank", 512, 16, 4096, "ids from which the load of the rows is estimated");
inline const auto& kArcsPerBucket =
    tunable<std::int64_t>("building.arcs_per_bucket", 1 << 16, 16, 1 << 20,
                          "of consecutive rows, which is sorted in the cache");
inline const auto& kMostBuckets = tunable<std::int64_t>(
    "building.most_buckets", 1024, 2, 8192, "each takes two cache lines while it is filled");
}  // namespace building

}  // namespace disredu::tuning
