#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/prefetch.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Everything that a rule asks first about a vertex, in half a cache line.
struct Vertex {
  static constexpr std::uint16_t kAlive = 1;
  // A count that reaches this stays there, and the vertex counts as interface for good.
  static constexpr std::uint16_t kManyGhosts = 0xffff;

  Weight weight;
  // At least the weight of the live neighbours, and equal unless one of them is a hub whose
  // lowered weight is not yet passed on.
  Weight around;
  std::uint32_t start;
  std::uint32_t length;  // of the list, dead entries included
  std::uint32_t degree;
  std::uint16_t ghost_degree;
  std::uint16_t flags;

  [[nodiscard]] bool alive() const { return (flags & kAlive) != 0; }
  [[nodiscard]] bool has(std::uint16_t flag) const { return (flags & flag) != 0; }
  void set(std::uint16_t flag) { flags |= flag; }
  void clear(std::uint16_t flag) { flags &= static_cast<std::uint16_t>(~flag); }
};
static_assert(sizeof(Vertex) == 32);

// The graph that rules change: flat adjacency with lazy deletion. Ids are those of the LocalGraph,
// followed by vertices that rules add. A ghost lists its local neighbours only.
class WorkGraph {
 public:
  // Collective. Every vertex starts alive, with the given flags. `lists` are those of `local`, if
  // it has given them up.
  WorkGraph(Communicator& comm, const LocalGraph& local, std::uint16_t flags,
            Buffer<LocalId> lists);

  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(vertices_.size()); }
  [[nodiscard]] bool is_ghost(LocalId v) const { return v - locals_ < ghosts_; }
  // True for interface vertices and ghosts.
  [[nodiscard]] bool at_border(LocalId v) const {
    return vertices_[v].ghost_degree > 0 || is_ghost(v);
  }

  const Vertex& operator[](LocalId v) const { return vertices_[v]; }
  Vertex& edit(LocalId v) {
    if (in_trial_) saved_vertices_.push_back({v, vertices_[v]});
    return vertices_[v];
  }
  // From a bitmap, which stays in cache where the records do not.
  [[nodiscard]] bool alive(LocalId v) const { return (alive_[v / 64] >> (v % 64) & 1) != 0; }
  // Marks v dead. Its neighbours' records are the caller's to update.
  Vertex& kill(LocalId v) {
    alive_[v / 64] &= ~only(v % 64);
    Vertex& vertex = edit(v);
    vertex.clear(Vertex::kAlive);
    return vertex;
  }

  // Calls visit(u) for each live entry of v's list, having prefetched them in batches. The visitor
  // may not remove vertices or add edges.
  template <class Visit>
  void for_each_live(LocalId v, Visit&& visit) const;

  void prefetch(LocalId v) const { prefetch_memory(&vertices_[v]); }
  void prefetch_list(LocalId v) const { prefetch_memory(arena_.data() + vertices_[v].start); }
  void prefetch_live_neighbours(LocalId v) const {
    constexpr std::uint32_t kMostFetched = 16;
    if (vertices_[v].length > kMostFetched) return;
    for (const LocalId u : entries(v)) prefetch(alive(u) ? u : v);
  }

  // Both views last until the next call that adds an entry to any list.
  // The list as it is, dead entries included.
  [[nodiscard]] Span<const LocalId> entries(LocalId v) const {
    const LocalId* first = arena_.data() + vertices_[v].start;
    return {first, first + vertices_[v].length};
  }
  // The live neighbours of a live vertex.
  Span<const LocalId> neighbours(LocalId v) {
    if (vertices_[v].length != vertices_[v].degree) compact(v);
    return entries(v);
  }

  // The entries that adjacent() scans.
  [[nodiscard]] std::uint32_t adjacency_cost(LocalId u, LocalId v) const {
    return std::min(vertices_[u].length, vertices_[v].length);
  }
  [[nodiscard]] bool adjacent(LocalId u, LocalId v) const {
    if (vertices_[u].length > vertices_[v].length) std::swap(u, v);
    const Span<const LocalId> list = entries(u);
    std::uint32_t found = 0;  // no early exit, so that it vectorises
    for (const LocalId entry : list) found |= entry == v ? 1 : 0;
    return found != 0;
  }

  // Adds u to v's list and degree, in amortised constant time. `dead` may name a removed
  // neighbour of v whose place u can take.
  void append(LocalId v, LocalId u, LocalId dead = kNoVertex);
  // A vertex without edges, with room for that many.
  LocalId add_vertex(Weight weight, std::uint32_t capacity);

  // Changes made after begin_trial() can be undone, at a cost that follows their number.
  struct Saved {
    LocalId id;
    Vertex vertex;
  };
  void begin_trial();
  [[nodiscard]] bool in_trial() const { return in_trial_; }
  [[nodiscard]] const Buffer<Saved>& trial_changes() const { return saved_vertices_; }
  void commit_trial();
  void undo_trial();

 private:
  struct SavedEntry {
    std::uint32_t place;
    LocalId value;
  };

  void build_ghost_lists(const LocalGraph& local, const Weight* weights);
  void compact(LocalId v);
  void relocate(LocalId v);
  std::uint32_t claim(std::size_t entries);
  void save_entries(std::uint32_t start, std::uint32_t count);

  LocalId locals_;
  LocalId ghosts_;
  Buffer<Vertex> vertices_;
  Buffer<Bits> alive_;
  // An entry of kNoVertex is free for the list that ends just before it.
  Buffer<LocalId> arena_;

  bool in_trial_ = false;
  std::size_t vertices_before_trial_ = 0;
  std::size_t arena_before_trial_ = 0;
  Buffer<Saved> saved_vertices_;
  Buffer<SavedEntry> saved_entries_;
};

template <class Visit>
void WorkGraph::for_each_live(LocalId v, Visit&& visit) const {
  constexpr std::ptrdiff_t kBatch = 32;
  std::array<LocalId, kBatch> batch;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const Span<const LocalId> list = entries(v);
  for (const LocalId* next = list.begin(); next != list.end();) {
    std::size_t count = 0;
    for (const LocalId* end = next + std::min(kBatch, list.end() - next); next != end; ++next) {
      batch[count] = *next;
      count += alive(*next) ? 1 : 0;
    }
    for (std::size_t i = 1; i < count; ++i) prefetch(batch[i]);
    for (std::size_t i = 0; i < count; ++i) visit(batch[i]);
  }
}

}  // namespace disredu
