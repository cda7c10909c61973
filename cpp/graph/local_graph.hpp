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
  // Where the local vertices that are ghosts there begin in LocalGraph::shared().
  std::size_t first_shared;
};

// A read-only view of one rank's rows in local ids: its own vertices first, then the ghosts in
// global order. Where nearly all vertices of other ranks would be ghosts, all are, so a ghost need
// not have a local neighbour. The rows must outlive it.
class LocalGraph {
 public:
  // Collective. One pass over the rows and one exchange with the peers.
  LocalGraph(Communicator& comm, const Csr& rows);
  // The same for rows whose neighbour ids nobody will read again: their memory is taken over.
  struct Consume {};
  LocalGraph(Communicator& comm, Csr& rows, Consume);
  // Rows that are in local ids already, and whose weights go on with those of ghosts that belong to
  // no rank. Only the rules can work on such a graph, and their messages reach nobody.
  struct Window {};
  LocalGraph(const Csr& rows, Window);
  LocalGraph(const LocalGraph&) = delete;
  LocalGraph& operator=(const LocalGraph&) = delete;

  [[nodiscard]] const Csr& rows() const { return rows_; }
  [[nodiscard]] LocalId locals() const { return locals_; }
  [[nodiscard]] LocalId ghosts() const { return ghosts_; }
  // Those of lower ranks, which come first.
  [[nodiscard]] LocalId lower_ghosts() const { return lower_ghosts_; }
  [[nodiscard]] LocalId size() const { return locals_ + ghosts_; }
  [[nodiscard]] EdgeId cut_arcs() const { return cut_arcs_; }
  // For each peer in turn, the local vertices that are ghosts there, in increasing order.
  [[nodiscard]] Span<const LocalId> shared() const { return span_of(shared_); }
  // How many local vertices have a ghost neighbour. It counts them each time.
  [[nodiscard]] LocalId interface_vertices() const;
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] GlobalId first() const { return rows_.distribution.starts[rank_]; }

  [[nodiscard]] bool is_ghost(LocalId v) const { return v - locals_ < ghosts_; }
  [[nodiscard]] Span<const LocalId> neighbours(LocalId v) const {
    return {adjacency_ + rows_.offsets[v], adjacency_ + rows_.offsets[v + 1]};
  }
  [[nodiscard]] Span<const LocalId> all_neighbours() const {
    return {adjacency_, adjacency_ + rows_.arcs()};
  }

  // Returns all_neighbours(), if they are its own copy. Only its ids and peers are then left.
  Buffer<LocalId> give_up_lists();
  [[nodiscard]] bool has_lists() const { return has_lists_; }

  [[nodiscard]] const std::vector<Peer>& peers() const { return peers_; }
  [[nodiscard]] std::vector<int> peer_ranks() const;
  // The position in peers() of a ghost's owner.
  [[nodiscard]] std::uint32_t peer_of(LocalId ghost) const {
    if (block_peers_.empty()) return 0;
    std::uint32_t peer = block_peers_[(ghost - locals_) / kGhostsPerBlock];
    while (peer + 1 < peers_.size() && peers_[peer + 1].first_ghost <= ghost) ++peer;
    return peer;
  }

  [[nodiscard]] GlobalId global_id(LocalId v) const {
    if (v < locals_) return first() + v;
    return rows_.distribution.starts[peers_[peer_of(v)].rank] + id_on_owner(v);
  }
  // Records name a vertex by its local id on its owner.
  [[nodiscard]] LocalId id_on_owner(LocalId ghost) const { return ids_on_owner_[ghost - locals_]; }
  [[nodiscard]] LocalId ghost_from(int owner, LocalId id_there) const {
    return locals_ + ghost_index_.position(rows_.distribution.starts[owner] + id_there);
  }

  // The local id of a global one, or kNoVertex if it is neither local nor a ghost.
  [[nodiscard]] LocalId find(GlobalId id) const {
    if (id >= first() && id < first() + locals_) return static_cast<LocalId>(id - first());
    return find_ghost(id);
  }

  // Collective. Sets each ghost's entry to its owner's value.
  template <class T>
  void update_ghosts(Communicator& comm, Buffer<T>& values) const;

  // The same for the vertices that is_news(v) names. A peer that has none of them gets no message.
  template <class T, class IsNews>
  void update_some_ghosts(Communicator& comm, Buffer<T>& values, IsNews is_news) const;

  // The same where all entries are `usual`, but for `unusual` local ones on all ranks together.
  template <class T>
  void update_ghosts(Communicator& comm, Buffer<T>& values, T usual, GlobalId unusual) const {
    // Below this share, naming the vertices is shorter than sending a value for each.
    constexpr GlobalId kVerticesPerFew = 4;
    if (unusual >= rows_.distribution.total() / kVerticesPerFew) return update_ghosts(comm, values);
    std::fill_n(values.begin() + locals_, ghosts_, usual);
    update_some_ghosts(comm, values, [&](LocalId v) { return values[v] != usual; });
  }

  // Collective, the other way: calls merge(owner's entry, ghost's entry) on each ghost's owner.
  template <class T, class Merge>
  void report_ghosts(Communicator& comm, Buffer<T>& values, Merge merge) const;

  // Collective. The weights of the local vertices and the ghosts.
  [[nodiscard]] Buffer<Weight> all_weights(Communicator& comm) const;

 private:
  // Without locality a rank has several ghosts for each vertex of its own, so their bytes count.
  static constexpr LocalId kGhostsPerBlock = 8;

  LocalGraph(Communicator& comm, const Csr& rows, NarrowIds* consumed);
  [[nodiscard]] LocalId find_ghost(GlobalId id) const;
  void translate_by_rotation(const std::uint32_t* ids);
  template <class Id>
  void translate(const Id* ids);
  void meet_peers(Communicator& comm);
  // Collective. Each peer is sent its part of `sent` and fills its part of `received`. A part
  // begins where that member of the peer says, and ends with the next or with the array.
  template <class T, class SentStart, class ReceivedStart>
  void trade(Communicator& comm, Span<const T> sent, SentStart sent_start, T* received,
             ReceivedStart received_start) const;

  const Csr& rows_;
  int rank_;
  LocalId locals_;
  LocalId ghosts_ = 0;
  LocalId lower_ghosts_ = 0;
  EdgeId cut_arcs_ = 0;
  bool has_lists_ = true;
  const LocalId* adjacency_ = nullptr;
  Buffer<LocalId> translated_;
  IdIndex ghost_index_;
  std::vector<Peer> peers_;
  Buffer<LocalId> shared_;
  Buffer<LocalId> ids_on_owner_;
  // The peer of each block's first ghost, if there are several peers.
  Buffer<std::uint32_t> block_peers_;
};

template <class T, class SentStart, class ReceivedStart>
void LocalGraph::trade(Communicator& comm, Span<const T> sent, SentStart sent_start, T* received,
                       ReceivedStart received_start) const {
  std::vector<RawParcel> outgoing;
  outgoing.reserve(peers_.size());
  std::vector<T*> places(comm.size());
  for (std::size_t p = 0; p < peers_.size(); ++p) {
    const std::size_t begin = peers_[p].*sent_start;
    const std::size_t end = p + 1 < peers_.size() ? peers_[p + 1].*sent_start : sent.size();
    outgoing.push_back({peers_[p].rank, sent.begin() + begin, (end - begin) * sizeof(T)});
    places[peers_[p].rank] = received + peers_[p].*received_start;
  }
  comm.exchange_into(outgoing, std::move(places));
}

template <class T>
void LocalGraph::update_ghosts(Communicator& comm, Buffer<T>& values) const {
  Buffer<T> sent(shared_.size());
  for (std::size_t i = 0; i < sent.size(); ++i) sent[i] = values[shared_[i]];
  trade<T>(comm, span_of(sent), &Peer::first_shared, values.data(), &Peer::first_ghost);
}

template <class T, class IsNews>
void LocalGraph::update_some_ghosts(Communicator& comm, Buffer<T>& values, IsNews is_news) const {
  struct News {
    // Among the ghosts that the peer has of this rank.
    LocalId place;
    T value;
  };
  Parcels<News> outgoing;
  Buffer<News> news;
  for (std::size_t p = 0; p < peers_.size(); ++p) {
    const std::size_t begin = peers_[p].first_shared;
    const std::size_t end = p + 1 < peers_.size() ? peers_[p + 1].first_shared : shared_.size();
    news.resize(end - begin);
    std::size_t count = 0;
    for (std::size_t i = begin; i < end; ++i) {
      news[count] = {static_cast<LocalId>(i - begin), values[shared_[i]]};
      count += is_news(shared_[i]) ? 1 : 0;
    }
    if (count > 0) outgoing.push_back({peers_[p].rank, {news.begin(), news.begin() + count}});
  }
  auto peer = peers_.begin();
  for (const Parcel<News>& parcel : comm.exchange(std::move(outgoing))) {
    while (peer->rank != parcel.rank) ++peer;
    for (const auto& [place, value] : parcel.items) values[peer->first_ghost + place] = value;
  }
}

template <class T, class Merge>
void LocalGraph::report_ghosts(Communicator& comm, Buffer<T>& values, Merge merge) const {
  Buffer<T> told(shared_.size());
  trade<T>(comm, {values.data(), values.data() + size()}, &Peer::first_ghost, told.data(),
           &Peer::first_shared);
  for (std::size_t i = 0; i < told.size(); ++i) merge(values[shared_[i]], told[i]);
}

}  // namespace disredu
