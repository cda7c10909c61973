#pragma once

#include <optional>

#include "graph/local_graph.hpp"

namespace disredu {

// Breadth-first search from a vertex of the highest degree, which is level 1. Its functions that
// are not const are collective.
class BreadthFirst {
 public:
  BreadthFirst(Communicator& comm, const LocalGraph& graph);

  // Goes on while the levels grow as fast as a random graph's, until one is so large that chance
  // would put many arcs within it. That takes about the square root of the graph's size. Returns
  // how many it has for each of those, or nothing if the levels do not get that far.
  std::optional<double> odd_arcs_over_chance();
  void finish();

  // 0 for a local vertex that has not been reached.
  [[nodiscard]] int level_of(LocalId v) const { return levels_[v]; }

 private:
  struct Size {
    std::int64_t vertices;
    std::int64_t arcs;
    std::int64_t odd_arcs;
  };

  Size advance();
  void reach(LocalId v);

  Communicator& comm_;
  const LocalGraph& graph_;
  Buffer<std::uint8_t> levels_;
  Buffer<LocalId> reached_;
  std::uint8_t level_ = 1;
  std::int64_t odd_arcs_ = 0;
};

}  // namespace disredu
