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
  // The interface vertices that have entered, and those of them that gave way to a ghost that
  // entered at the same time.
  struct Entries {
    std::int64_t told = 0;
    std::int64_t clashed = 0;
  };

  // Two words, which one vector addition updates.
  struct alignas(16) Slot {
    // The vertex's worth less that of its chosen local neighbours.
    Weight gain;
    // The number of those neighbours in the low half, and the sum of their ids in the high.
    std::int64_t tally;

    [[nodiscard]] std::uint32_t blockers() const { return static_cast<std::uint32_t>(tally); }
    // If there is just one.
    [[nodiscard]] LocalId blocker() const { return static_cast<LocalId>(tally >> 32); }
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
    return {adjacency_ + offsets_[v], adjacency_ + offsets_[v + 1]};
  }

  // Adds or drops a local vertex, whatever its neighbours are; calls visit(u) on each of them.
  template <class Visit>
  void flip(LocalId v, Visit&& visit) {
    const bool entering = !in(v);
    chosen_[v] = entering ? 1 : 0;
    const Weight change = entering ? worth_[v] : -worth_[v];
    total_ += change;
    const std::uint64_t one = (std::uint64_t{v} << 32) + 1;
    const Lanes step = {static_cast<std::uint64_t>(-change), entering ? one : 0 - one};
    auto* slots = reinterpret_cast<Lanes*>(slots_.data());
    for (const LocalId u : neighbours(v)) {
      slots[u] += step;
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
    for (const LocalId* u = neighbours(v).begin(); slots_[v].blockers() > 1; ++u) {
      if (in(*u)) drop(*u);
    }
    if (slots_[v].blockers() == 1) drop(slots_[v].blocker());
  }

  // One earlier set is kept, at a cost that follows the changes since.
  void remember();
  // The chosen vertices that are not in that set.
  [[nodiscard]] Buffer<LocalId> newcomers() const;
  // Goes to an independent set, and remembers it.
  void move_to(const Mask& chosen);

  // Collective. Afterwards the set is independent across the ranks, and every ghost is current.
  Entries synchronise(Communicator& comm);

  // Adjacency entries visited.
  std::int64_t work = 0;

 private:
  using Lanes [[gnu::vector_size(16), gnu::may_alias]] = std::uint64_t;

  static constexpr std::uint8_t kInterface = 1;
  static constexpr std::uint8_t kUntold = 2;
  static constexpr std::uint8_t kUnremembered = 4;

  [[nodiscard]] bool is_consistent_at(LocalId v) const;
  void build_adjacency();
  Parcels<std::uint32_t> exchange_changes(Communicator& comm);
  void set_ghost(LocalId ghost, bool in);

  const LocalGraph& graph_;
  Buffer<Weight> weights_;
  Buffer<std::uint32_t> offsets_;
  // The graph's own, unless it has ghosts.
  const LocalId* adjacency_ = nullptr;
  Buffer<LocalId> split_adjacency_;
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
