#pragma once

#include "graph/local_graph.hpp"
#include "graph/remainder.hpp"

namespace disredu {

// Removes vertices from a clique problem by their reach: the weight of a vertex together with its
// neighbours that are left. No clique with that vertex is heavier. Weights must be positive, and
// every function that is not const is collective.
class CliquePeeling {
 public:
  CliquePeeling(Communicator& comm, const LocalGraph& graph);

  // Exact: removes vertices that are in no clique heavier than `weight`, but none of `spared`.
  void remove_up_to(Weight weight, const Mask& spared);
  // Exact if no clique of interest leaves the `needed` vertices, which may be ghosts here.
  void keep_only(Mask needed);
  // A heuristic: gives up the vertices of least reach until the rest is dense.
  void thin_out(std::uint64_t seed);

  // Of each local vertex.
  [[nodiscard]] const Buffer<Weight>& reaches() const { return reaches_; }
  // The local vertices that are left.
  [[nodiscard]] const Buffer<LocalId>& vertices() const { return vertices_; }
  [[nodiscard]] const Remainder& left() const { return left_; }
  // On the cliques that are left.
  [[nodiscard]] Weight bound() const { return bound_; }

 private:
  // One round. Returns the number of vertices that all ranks have removed.
  template <class Goes>
  std::int64_t remove_if(Goes goes);
  void take_stock();

  Communicator& comm_;
  const LocalGraph& graph_;
  // A ghost's entries hold what its owner has yet to be told.
  Buffer<Weight> reaches_;
  Buffer<std::int32_t> degrees_;
  Buffer<LocalId> vertices_;
  Remainder left_;
  Weight bound_ = 0;
};

}  // namespace disredu
