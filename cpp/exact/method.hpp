#pragma once

#include <array>
#include <optional>

#include "base/monitor.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// One or more components of the global graph that one rank holds whole, with positive weights.
struct ExactTask {
  const LocalGraph& graph;
  // In increasing order.
  Span<const LocalId> component;
  // An independent set of the graph, to be beaten.
  const Mask& known;
  // The method spends from it.
  std::int64_t& budget;
  Monitor& monitor;
};

// A way to prove a component. Returns a best set, or nothing if the component does not suit it or
// if the budget or the time runs out first.
using ExactMethod = std::optional<Buffer<LocalId>>(const ExactTask&);

// They are tried in this order.
ExactMethod branch_and_bound;
inline constexpr std::array<ExactMethod*, 1> kExactMethods = {branch_and_bound};

inline std::optional<Buffer<LocalId>> solve_exactly(const ExactTask& task) {
  for (ExactMethod* method : kExactMethods) {
    if (std::optional<Buffer<LocalId>> best = method(task)) return best;
  }
  return std::nullopt;
}

}  // namespace disredu
