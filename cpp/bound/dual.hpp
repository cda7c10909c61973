#pragma once

#include "bound/rows.hpp"

namespace disredu {

// Multipliers of a distributed graph's rows, and what they prove. Each rank has rows of its own,
// over its vertices and ghosts.
struct Dual {
  // Collective. Rounds the suggested multipliers, improves them, and evaluates them exactly.
  Dual(Communicator& comm, const LocalGraph& graph, const Inequalities& rows,
       const Buffer<double>& suggested, FixedPoint fixed_point);

  [[nodiscard]] Weight bound() const { return scale.to_bound(total); }
  // On the sets that hold this local vertex.
  [[nodiscard]] Weight bound_with(LocalId v) const {
    return scale.to_bound(total + std::min<Wide>(surpluses[v], 0));
  }

  FixedPoint scale;
  Buffer<std::int64_t> multipliers;
  // A local vertex's weight less the multipliers of its rows.
  Buffer<Wide> surpluses;
  Wide total = 0;
};

}  // namespace disredu
