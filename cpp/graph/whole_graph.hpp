#pragma once

#include <memory>

#include "comm/solo_transport.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// A graph that one rank holds whole, with a network of its own for the distributed algorithms.
class WholeGraph {
 public:
  // Their distribution is set here.
  explicit WholeGraph(Csr rows) : rows_(undistributed(std::move(rows))), graph_(comm_, rows_) {}

  [[nodiscard]] const LocalGraph& graph() const { return graph_; }
  Communicator& comm() { return comm_; }

 private:
  static Csr undistributed(Csr rows) {
    rows.distribution.starts = {0, rows.vertices()};
    return rows;
  }

  SoloTransport transport_;
  Communicator comm_{transport_};
  Csr rows_;
  LocalGraph graph_;
};

// Cuts subgraphs out of one rank's local vertices, at a cost that follows their size.
class Subgraphs {
 public:
  explicit Subgraphs(const LocalGraph& graph) : graph_(graph), places_(graph.size(), kNoVertex) {}

  // Its vertex i is vertices[i].
  Csr rows_on(Span<const LocalId> vertices);
  std::unique_ptr<WholeGraph> on(Span<const LocalId> vertices) {
    return std::make_unique<WholeGraph>(rows_on(vertices));
  }

 private:
  const LocalGraph& graph_;
  Buffer<LocalId> places_;
};

// Collective. A copy of the whole graph on every rank.
std::unique_ptr<WholeGraph> copy_to_all(Communicator& comm, const LocalGraph& graph);

// Collective. The graph on this rank's vertices and ghosts, with the edges between ghosts too.
std::unique_ptr<WholeGraph> with_ghost_rows(Communicator& comm, const LocalGraph& graph);

Buffer<LocalId> members_of(const Mask& chosen);
// The vertices that are in just one of the two.
Buffer<LocalId> differences(const Mask& a, const Mask& b);
Buffer<LocalId> all_vertices(const LocalGraph& graph);
Weight weight_of(const LocalGraph& graph, Span<const LocalId> vertices);

}  // namespace disredu
