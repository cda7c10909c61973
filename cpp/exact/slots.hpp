#pragma once

#include <numeric>
#include <vector>

#include "base/bit_set.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// While the vertices are decided in some order, the frontier is those that are still undecided and
// have a decided neighbour. Each of them holds one bit of a set, its slot.
template <std::size_t Words>
class FrontierSlots {
 public:
  static constexpr std::size_t kCount = 64 * Words;

  struct Decision {
    // Free again from now on.
    LocalId own;
    // The undecided neighbours.
    BitSet<Words> rivals;
  };

  // The frontier must stay below kCount vertices.
  explicit FrontierSlots(const LocalGraph& graph)
      : graph_(graph),
        slots_(graph.locals(), kNoVertex),
        is_decided_(graph.locals(), 0),
        free_(kCount) {
    std::iota(free_.rbegin(), free_.rend(), 0);
  }

  [[nodiscard]] bool is_decided(LocalId v) const { return is_decided_[v] != 0; }
  // Of an undecided vertex; kNoVertex beyond the frontier.
  [[nodiscard]] LocalId slot(LocalId v) const { return slots_[v]; }

  Decision decide(LocalId v) {
    Decision decision = {slot_of(v), {}};
    for (const LocalId u : graph_.neighbours(v)) {
      if (!is_decided_[u]) decision.rivals.add(slot_of(u));
    }
    is_decided_[v] = 1;
    free_.push_back(decision.own);
    return decision;
  }

 private:
  LocalId slot_of(LocalId v) {
    if (slots_[v] == kNoVertex) {
      slots_[v] = free_.back();
      free_.pop_back();
    }
    return slots_[v];
  }

  const LocalGraph& graph_;
  Buffer<LocalId> slots_;
  Mask is_decided_;
  std::vector<LocalId> free_;
};

}  // namespace disredu
