#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// One rank's part of an independent set under local search, with what each move would gain.
//
// Between two calls of synchronise() a rank moves its own vertices only. A vertex may enter next to
// a chosen ghost: it is charged the ghost's weight, and the ghost's owner evicts it. If both ends
// of a cut edge entered in the same round, a random priority says which stays.
class SearchState {
 public:
  struct Slot {
    // The vertex's worth less that of its chosen local neighbours.
    Weight gain;
    std::uint32_t blockers;
    // The exclusive or of those neighbours: the blocker itself, if there is one.
    LocalId blocker;
  };

  // Collective. The weights are positive, and `chosen` is independent.
  SearchState(Communicator& comm, const LocalGraph& graph, const Mask& chosen);

  [[nodiscard]] const LocalGraph& graph() const { return graph_; }
  [[nodiscard]] const Mask& chosen() const { return chosen_; }
  [[nodiscard]] bool in(LocalId v) const { return chosen_[v] != 0; }
  [[nodiscard]] const Slot& slot(LocalId v) const { return slots_[v]; }
  // A vertex's weight less that of its chosen ghost neighbours.
  [[nodiscard]] Weight worth(LocalId v) const { return worth_[v]; }
  // The worth of the chosen vertices; after synchronise(), their weight.
  [[nodiscard]] Weight total() const { return total_; }
  // The local neighbours of a local vertex or a ghost.
  [[nodiscard]] Span<const LocalId> neighbours(LocalId v) const {
    return {adjacency_.data() + offsets_[v], adjacency_.data() + offsets_[v + 1]};
  }

  // Adds or drops a local vertex, whatever its neighbours are; calls visit(u) on each of them.
  template <class Visit>
  void flip(LocalId v, Visit&& visit) {
    const bool entering = !in(v);
    chosen_[v] = entering ? 1 : 0;
    const Weight change = entering ? worth_[v] : -worth_[v];
    total_ += change;
    for (const LocalId u : neighbours(v)) {
      Slot& slot = slots_[u];
      slot.gain -= change;
      slot.blockers += entering ? 1 : -1;
      slot.blocker ^= v;
      visit(u);
    }
    work += 4 + static_cast<std::int64_t>(neighbours(v).size());
    const std::uint8_t marks = marks_[v];
    if ((marks & (kInterface | kUntold)) == kInterface) untold_.push_back(v);
    if ((marks & kUnremembered) == 0) unremembered_.push_back(v);
    marks_[v] = marks | kUntold | kUnremembered;
  }
  void flip(LocalId v) {
    flip(v, [](LocalId /*u*/) {});
  }

  // Calls drop(u) for each chosen local neighbour, which must drop it.
  template <class Drop>
  void evict_around(LocalId v, Drop&& drop) {
    for (const LocalId* u = neighbours(v).begin(); slots_[v].blockers > 1; ++u) {
      if (in(*u)) drop(*u);
    }
    if (slots_[v].blockers == 1) drop(slots_[v].blocker);
  }

  // Evicts v's neighbours and adds it; calls flipped(u) for each vertex that changes.
  template <class Flipped>
  void insert(LocalId v, Flipped&& flipped) {
    const auto change = [&](LocalId u) {
      flip(u);
      flipped(u);
    };
    evict_around(v, change);
    change(v);
  }

  // One earlier set is kept, at a cost that follows the changes since.
  void remember();
  [[nodiscard]] const Mask& remembered() const { return remembered_; }
  void return_to_remembered();

  // Collective. Afterwards the set is independent across the ranks, and every ghost is current.
  void synchronise(Communicator& comm);

  // Adjacency entries visited.
  std::int64_t work = 0;

 private:
  static constexpr std::uint8_t kInterface = 1;
  static constexpr std::uint8_t kUntold = 2;
  static constexpr std::uint8_t kUnremembered = 4;

  void build_adjacency();
  Parcels<std::uint32_t> exchange_changes(Communicator& comm);
  void set_ghost(LocalId ghost, bool in);

  const LocalGraph& graph_;
  Buffer<Weight> weights_;
  Buffer<std::uint32_t> offsets_;
  Buffer<LocalId> adjacency_;
  Mask chosen_;
  Buffer<Slot> slots_;
  Buffer<Weight> worth_;
  Weight total_ = 0;
  Mask marks_;
  // What the ranks last told each other, of interface vertices and ghosts.
  Mask told_;
  Buffer<LocalId> untold_;
  Mask remembered_;
  Buffer<LocalId> unremembered_;
  std::uint64_t round_ = 0;
};

}  // namespace disredu
