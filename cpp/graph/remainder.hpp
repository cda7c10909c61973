#pragma once

#include <cstdint>

namespace disredu {

// Global counts of what a stage of reduction has left.
struct Remainder {
  std::int64_t vertices = 0;
  std::int64_t arcs = 0;
  std::int64_t interface_vertices = 0;
  // The rules still had work when the stage ended.
  bool unfinished = false;

  [[nodiscard]] std::int64_t load() const { return vertices + arcs; }
};

// Whether the complement is no larger than the graph.
inline bool is_dense(const Remainder& graph) {
  const auto vertices = static_cast<double>(graph.vertices);
  return 2 * static_cast<double>(graph.arcs) >= vertices * (vertices - 1);
}

}  // namespace disredu
