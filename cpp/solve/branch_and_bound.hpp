#pragma once

#include <optional>

#include "graph/local_graph.hpp"
#include "solve/monitor.hpp"

namespace disredu {

inline constexpr std::size_t kMaxExactVertices = 512;

// A best independent set of a component of at most kMaxExactVertices, given in increasing order and
// with positive weights. `known` is an independent set of the graph to beat. Spends from `budget`,
// and returns nothing if that or the time runs out first.
std::optional<Buffer<LocalId>> solve_exactly(const LocalGraph& graph, Span<const LocalId> component,
                                             const Mask& known, std::int64_t& budget,
                                             Monitor& monitor);

}  // namespace disredu
