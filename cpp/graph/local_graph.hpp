#pragma once

#include <vector>

#include "comm/communicator.hpp"
#include "graph/csr.hpp"
#include "graph/id_index.hpp"

namespace disredu {

// A rank that owns some of this rank's ghosts.
struct Peer {
  int rank;
  LocalId first_ghost;
  // The local vertices that are ghosts there, in increasing order.
  Buffer<LocalId> interface;
};

// A read-only view of one rank's rows in local ids: its own vertices first, then the ghosts in
// global order. The rows must outlive it.
class LocalGraph {
 public:
  // Collective. One pass over the rows and one exchange with the peers.
  LocalGraph(Communicator& comm, const Csr& rows);
  // The same for rows whose neighbour ids nobody will read again: their memory is taken over.
  struct Consume {};
  LocalGraph(Communicator& comm, Csr& rows, Consume);
  LocalGraph(const LocalGraph&) = delete;
  LocalGraph& operator=(const LocalGraph&) = delete;

  [[nodiscard]] const Csr& rows() const { return rows_; }
  [[nodiscard]] LocalId locals() const { return locals_; }
  [[nodiscard]] LocalId ghosts() const { return ghosts_; }
  // Those of lower ranks, which come first.
  [[nodiscard]] LocalId lower_ghosts() const { return lower_ghosts_; }
  [[nodiscard]] LocalId size() const { return locals_ + ghosts_; }
  [[nodiscard]] EdgeId cut_arcs() const { return cut_arcs_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] GlobalId first() const { return rows_.distribution.starts[rank_]; }

  [[nodiscard]] bool is_ghost(LocalId v) const { return v - locals_ < ghosts_; }
  [[nodiscard]] Span<const LocalId> neighbours(LocalId v) const {
    return {adjacency_ + rows_.offsets[v], adjacency_ + rows_.offsets[v + 1]};
  }
  [[nodiscard]] Span<const LocalId> all_neighbours() const {
    return {adjacency_, adjacency_ + rows_.arcs()};
  }

  [[nodiscard]] const std::vector<Peer>& peers() const { return peers_; }
  [[nodiscard]] std::vector<int> peer_ranks() const;
  // The position in peers() of a ghost's owner.
  [[nodiscard]] std::uint32_t peer_of(LocalId ghost) const {
    return ghost_peers_.empty() ? 0 : ghost_peers_[ghost - locals_];
  }

  [[nodiscard]] GlobalId global_id(LocalId v) const {
    return v < locals_ ? first() + v : ghost_index_.ids()[v - locals_];
  }
  // Records name a vertex by its local id on its owner.
  [[nodiscard]] LocalId id_on_owner(LocalId ghost) const {
    const int owner = peers_[peer_of(ghost)].rank;
    return static_cast<LocalId>(global_id(ghost) - rows_.distribution.starts[owner]);
  }
  [[nodiscard]] LocalId ghost_from(int owner, LocalId id_there) const {
    return locals_ + ghost_index_.position(rows_.distribution.starts[owner] + id_there);
  }

  // The local id of a global one, or kNoVertex if it is neither local nor a ghost.
  [[nodiscard]] LocalId find(GlobalId id) const {
    if (id >= first() && id < first() + locals_) return static_cast<LocalId>(id - first());
    const Buffer<GlobalId>& ids = ghost_index_.ids();
    const auto place = std::lower_bound(ids.begin(), ids.end(), id);
    return place == ids.end() || *place != id ? kNoVertex : locals_ + (place - ids.begin());
  }

  // Collective. Sets each ghost's entry to its owner's value.
  template <class T>
  void update_ghosts(Communicator& comm, Buffer<T>& values) const;

  // Collective, the other way: calls merge(owner's entry, ghost's entry) on each ghost's owner.
  template <class T, class Merge>
  void report_ghosts(Communicator& comm, Buffer<T>& values, Merge merge) const;

  // Collective. The weights of the local vertices and the ghosts.
  [[nodiscard]] Buffer<Weight> all_weights(Communicator& comm) const;

 private:
  LocalGraph(Communicator& comm, const Csr& rows, NarrowIds* consumed);
  template <class Id>
  void translate(const Id* ids);
  void meet_peers(Communicator& comm);

  const Csr& rows_;
  int rank_;
  LocalId locals_;
  LocalId ghosts_ = 0;
  LocalId lower_ghosts_ = 0;
  EdgeId cut_arcs_ = 0;
  const LocalId* adjacency_ = nullptr;
  Buffer<LocalId> translated_;
  IdIndex ghost_index_;
  std::vector<Peer> peers_;
  Buffer<std::uint32_t> ghost_peers_;
};

template <class T>
void LocalGraph::update_ghosts(Communicator& comm, Buffer<T>& values) const {
  Parcels<T> outgoing;
  for (const Peer& peer : peers_) {
    Buffer<T> items(peer.interface.size());
    for (std::size_t i = 0; i < items.size(); ++i) items[i] = values[peer.interface[i]];
    outgoing.push_back({peer.rank, std::move(items)});
  }
  auto next = values.begin() + locals_;
  for (const Parcel<T>& parcel : comm.exchange(std::move(outgoing))) {
    next = std::copy(parcel.items.begin(), parcel.items.end(), next);
  }
}

template <class T, class Merge>
void LocalGraph::report_ghosts(Communicator& comm, Buffer<T>& values, Merge merge) const {
  Parcels<T> outgoing;
  for (std::size_t p = 0; p < peers_.size(); ++p) {
    const LocalId end = p + 1 < peers_.size() ? peers_[p + 1].first_ghost : size();
    outgoing.push_back(
        {peers_[p].rank, Buffer<T>(values.begin() + peers_[p].first_ghost, values.begin() + end)});
  }
  const Parcels<T> incoming = comm.exchange(std::move(outgoing));
  for (std::size_t p = 0; p < peers_.size(); ++p) {
    const Buffer<LocalId>& interface = peers_[p].interface;
    for (std::size_t i = 0; i < interface.size(); ++i) {
      merge(values[interface[i]], incoming[p].items[i]);
    }
  }
}

}  // namespace disredu
