#pragma once

#include "base/monitor.hpp"
#include "bound/clique_grower.hpp"

namespace disredu {

// The first, quick bound. Each vertex's weight is spread over cliques that contain it, and an
// independent set collects each clique's share at most once.
class CliqueCover {
 public:
  CliqueCover(const LocalGraph& graph, Monitor& monitor)
      : CliqueCover(graph, graph.rows().weights, monitor) {}
  // For other weights, of any sign.
  CliqueCover(const LocalGraph& graph, Buffer<Weight> weights, Monitor& monitor);

  // For whole components of the local vertices, each asked at most once. When the monitor says to
  // stop, the bound may be weaker, but is still true.
  Weight bound(Span<const LocalId> vertices);

 private:
  const LocalGraph& graph_;
  Monitor& monitor_;
  Buffer<Weight> uncovered_;
  CliqueGrower clique_;
};

}  // namespace disredu
