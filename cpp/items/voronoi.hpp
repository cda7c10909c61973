#pragma once

#include "items/items.hpp"

namespace disredu {

// Gives each of some vectors to the nearest of a few centres, its cell. Two cells hold no alike
// pair if their vectors keep far enough from the plane between the centres.
class Voronoi {
 public:
  // Collective. Makes about that many cells, which all ranks share. One cell costs nothing.
  Voronoi(Communicator& comm, const Traits& traits, const Buffer<LocalId>& members, double cells);

  // Takes a member.
  [[nodiscard]] LocalId cell_of(LocalId v) const { return count_ > 1 ? cells_[v] : 0; }
  [[nodiscard]] bool may_meet(LocalId a, LocalId b) const { return may_meet_[(a * count_) + b]; }

 private:
  std::size_t count_ = 1;
  Buffer<LocalId> cells_;
  Mask may_meet_ = {1};
};

}  // namespace disredu
