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
}  // namespace ghosts

}  // namespace disredu::tuning
