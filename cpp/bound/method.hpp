#pragma once

#include <array>
#include <memory>

#include "base/monitor.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// A way to bound the weight of an independent set from above, on a graph with positive weights.
class BoundMethod {
 public:
  BoundMethod() = default;
  BoundMethod(const BoundMethod&) = delete;
  BoundMethod& operator=(const BoundMethod&) = delete;
  virtual ~BoundMethod() = default;

  // For a component of the local vertices, each asked at most once. When the monitor says to stop,
  // the bound may be weaker, but is still true.
  virtual Weight bound(Span<const LocalId> component) = 0;
};

using MakeBoundMethod = std::unique_ptr<BoundMethod>(const LocalGraph&, Monitor&);

// The lowest bound counts.
MakeBoundMethod clique_cover;
inline constexpr std::array<MakeBoundMethod*, 1> kBoundMethods = {clique_cover};

}  // namespace disredu
