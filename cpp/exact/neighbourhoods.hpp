#pragma once

#include "exact/dense_graph.hpp"
#include "graph/orientation.hpp"

namespace disredu {

// Every clique has one first vertex, its root, and lies among that root's later neighbours. This
// poses each root's cliques as a small independent set problem.
class Neighbourhoods {
 public:
  // Collective. Requires positive weights.
  Neighbourhoods(Communicator& comm, const LocalGraph& graph);

  [[nodiscard]] Weight weight(LocalId v) const { return weights_[v]; }
  [[nodiscard]] Span<const LocalId> later(LocalId root) const { return later_[root]; }

  // Collective. Gets the lists of the ghosts around these roots, and forgets those of earlier ones.
  void fetch(Communicator& comm, const Buffer<LocalId>& roots);

  // For a root that is fetched: the later neighbours that may be in a clique with it of more than
  // `to_beat`, and which of them are not adjacent. Returns the entries that it has visited.
  std::int64_t pose(LocalId root, Weight to_beat, std::vector<LocalId>& members,
                    DenseGraph& rivals);

 private:
  [[nodiscard]] Span<const LocalId> list_of(LocalId v) const {
    return v < graph_.locals() ? later_[v] : fetched_[fetched_places_[v - graph_.locals()]];
  }
  void keep_promising(Weight needed);

  const LocalGraph& graph_;
  Buffer<Weight> weights_;
  Lists<LocalId> later_;
  Lists<LocalId> fetched_;
  Buffer<std::uint32_t> fetched_places_;
  // While a root is posed, the place of each of its later neighbours; else kNoVertex.
  Buffer<LocalId> places_;
  DenseGraph around_;
  // The weight of each one with its neighbours that are kept.
  std::vector<Weight> reach_;
  std::vector<LocalId> kept_;
};

}  // namespace disredu
