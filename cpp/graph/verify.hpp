#pragma once

#include <optional>

#include "comm/ask.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

struct Edge {
  GlobalId from;
  GlobalId to;
};

// The same on every rank.
struct Verdict {
  // An edge with both ends chosen.
  std::optional<Edge> conflict;
  // A vertex of weight >= 0 that could be added.
  std::optional<GlobalId> free_vertex;
  Weight weight = 0;
  std::int64_t size = 0;
};

// Collective. Checks a set on the input rows, sharing no code with the solvers.
Verdict verify(Communicator& comm, const Csr& graph, const Mask& chosen);
// The same under other weights.
Verdict verify(Communicator& comm, const Csr& graph, const Weight* weights, const Mask& chosen);

// Collective. For each row, how many of its neighbours are chosen.
Buffer<std::uint32_t> count_chosen_neighbours(Communicator& comm, const Csr& graph,
                                              const Mask& chosen);

// Whether each list is a clique of a graph that has the rows of all its vertices. It reads each row
// once, and each list once for each member.
bool are_cliques(const LocalGraph& graph, const Lists<LocalId>& lists);

}  // namespace disredu
