#pragma once

#include <optional>
#include <vector>

#include "graph/local_graph.hpp"

namespace disredu {

// The independent sets of a graph as the paths through a layered diagram. Each layer decides one
// vertex, and a node stands for the later vertices that the choices so far have blocked.
struct FrontierDiagram {
  struct Node {
    // Positions in the next layer. `with` is kNoVertex where the vertex is blocked.
    LocalId without;
    LocalId with;
  };

  // Nothing if it would have more nodes than that.
  static std::optional<FrontierDiagram> of(const LocalGraph& graph, std::size_t most_nodes);

  std::vector<LocalId> order;
  // The first layer has one node, as has the one that follows the last.
  std::vector<std::vector<Node>> layers;
};

}  // namespace disredu
