#pragma once

#include "search/tabu.hpp"

namespace disredu {

// Tabu search for a heavy clique. Each rank holds the complement of the whole graph as a matrix of
// bits, and walks by its own seed.
class CliqueWalk {
 public:
  // What that matrix is worth in adjacency entries. It is beyond any limit if there can be none.
  static std::int64_t load_for(GlobalId vertices);

  // Collective. It starts from `clique`, of which each rank passes any share in global ids.
  CliqueWalk(Communicator& comm, const LocalGraph& graph, const Buffer<GlobalId>& clique,
             std::uint64_t seed);

  // Spends about that much work, and less if it reaches a clique heavier than `to_beat`. Returns
  // what it has spent.
  std::int64_t advance(std::int64_t work, Weight to_beat);

  // Its members are global ids.
  [[nodiscard]] const BitState& state() const { return state_; }

 private:
  Buffer<Weight> weights_;
  BitState state_;
  Random random_;
  TabuWalk walk_;
};

}  // namespace disredu
