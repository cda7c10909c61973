#pragma once

#include <vector>

#include "graph/local_graph.hpp"
#include "solve/monitor.hpp"

namespace disredu {

// An upper bound by weighted clique cover: each vertex's weight is spread over cliques that contain
// it, and an independent set collects each clique's share at most once.
class CliqueCover {
 public:
  CliqueCover(const LocalGraph& graph, Monitor& monitor);

  // For a union of components of the local vertices. When told to stop, it gives a weaker bound.
  Weight bound(Span<const LocalId> vertices);

 private:
  void grow_clique(LocalId v);

  const LocalGraph& graph_;
  Monitor& monitor_;
  Buffer<Weight> uncovered_;
  Mask marks_;
  std::vector<LocalId> clique_;
  std::vector<LocalId> candidates_;
};

}  // namespace disredu
