#pragma once

#include "construct/belief_field.hpp"

namespace disredu {

// A few passes of belief propagation, for a graph that looks like a tree from each vertex.
class Likelihoods {
 public:
  // Collective.
  Likelihoods(Communicator& comm, const LocalGraph& graph);

  // The local vertices that the beliefs do not rule out. They have few edges among them. A
  // `caution` above 1 widens the margin by that factor.
  [[nodiscard]] Buffer<LocalId> shortlist(double caution = 1) const;

 private:
  Communicator& comm_;
  const LocalGraph& graph_;
  float unit_;
  BeliefField beliefs_;
};

}  // namespace disredu
