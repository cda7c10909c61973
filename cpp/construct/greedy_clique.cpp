#include "construct/greedy_clique.hpp"

#include <tuple>

#include "base/bits.hpp"
#include "base/interrupt.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

// The ranks decide on this many candidates at a time, so that a large clique takes few rounds.
constexpr std::size_t kLargestBatch = 64;

struct Candidate {
  Weight priority;
  std::int64_t degree;
  GlobalId id;

  bool operator<(const Candidate& other) const {
    return std::tie(other.priority, other.degree, id) < std::tie(priority, degree, other.id);
  }
};

class GreedyClique {
 public:
  GreedyClique(Communicator& comm, const LocalGraph& graph, const Buffer<Weight>& priorities)
      : comm_(comm), graph_(graph), priorities_(priorities), adjacent_(graph.locals(), 0) {}

  std::int64_t extend(Mask& chosen) {
    list_candidates(chosen);
    // Batches grow, since the first few members rule out most of a sparse graph.
    for (std::size_t size = 1;; size = std::min(2 * size, kLargestBatch)) {
      const Buffer<Candidate> batch = next_batch(size);
      if (batch.empty()) return work_;
      mark_neighbours(batch);
      const Bits taken = take_from(batch);
      for_each_bit(taken, [&](int i) {
        if (const LocalId v = local_id(batch[i]); v != kNoVertex) chosen[v] = 1;
      });
      // No vertex is adjacent to itself, so the whole batch goes.
      std::size_t kept = 0;
      for (const LocalId v : candidates_) {
        if ((std::exchange(adjacent_[v], 0) & taken) == taken) candidates_[kept++] = v;
      }
      candidates_.resize(kept);
    }
  }

 private:
  struct Arc {
    LocalId head;
    std::uint32_t place_in_batch;
  };

  [[nodiscard]] LocalId local_id(const Candidate& candidate) const {
    const GlobalId v = candidate.id - graph_.first();
    return v >= 0 && v < graph_.locals() ? static_cast<LocalId>(v) : kNoVertex;
  }

  // Calls visit(local neighbour, i) for each vertex `tails[i]` of any rank.
  template <class Visit>
  void for_neighbours_of(const Buffer<LocalId>& tails, Visit visit) {
    std::vector<Buffer<Arc>> outgoing(comm_.size());
    for (std::uint32_t i = 0; i < tails.size(); ++i) {
      if (tails[i] == kNoVertex) continue;
      check_interrupt_at(i, graph_.neighbours(tails[i]).size());
      work_ += load_of(graph_.rows(), tails[i]);
      for (const LocalId u : graph_.neighbours(tails[i])) {
        if (u < graph_.locals()) {
          visit(u, i);
        } else {
          outgoing[graph_.peers()[graph_.peer_of(u)].rank].push_back({graph_.id_on_owner(u), i});
        }
      }
    }
    for (const Parcel<Arc>& parcel : comm_.exchange(std::move(outgoing))) {
      for (const Arc& arc : parcel.items) visit(arc.head, arc.place_in_batch);
    }
  }

  void list_candidates(const Mask& chosen) {
    const Buffer<LocalId> members = members_of(chosen);
    const auto size = static_cast<Bits>(comm_.sum(static_cast<std::int64_t>(members.size())));
    // Here the words count the adjacent members.
    for_neighbours_of(members, [&](LocalId v, std::uint32_t /*i*/) { ++adjacent_[v]; });
    for (LocalId v = 0; v < graph_.locals(); ++v) {
      const bool fits = std::exchange(adjacent_[v], 0) == size;
      if (fits && graph_.rows().weights[v] >= 0) candidates_.push_back(v);
    }
  }

  Buffer<Candidate> next_batch(std::size_t size) {
    // A heap with the last of the batch on top.
    Buffer<Candidate> batch;
    for (const LocalId v : candidates_) {
      const Candidate each = {priorities_[v], load_of(graph_.rows(), v), graph_.first() + v};
      if (batch.size() == size && batch.front() < each) continue;
      batch.push_back(each);
      std::push_heap(batch.begin(), batch.end());
      if (batch.size() <= size) continue;
      std::pop_heap(batch.begin(), batch.end());
      batch.pop_back();
    }
    work_ += static_cast<std::int64_t>(candidates_.size());
    batch = join(comm_.exchange(Parcels<Candidate>{{0, std::move(batch)}}));
    std::sort(batch.begin(), batch.end());
    batch.resize(std::min(size, batch.size()));
    return comm_.join_on_all(std::move(batch));
  }

  void mark_neighbours(const Buffer<Candidate>& batch) {
    Buffer<LocalId> tails;
    for (const Candidate& each : batch) tails.push_back(local_id(each));
    for_neighbours_of(tails, [&](LocalId v, std::uint32_t i) { adjacent_[v] |= only(i); });
  }

  // The places in the batch of those that greedy takes, one after the other.
  Bits take_from(const Buffer<Candidate>& batch) {
    struct Row {
      std::size_t place;
      Bits adjacent;
    };
    Buffer<Row> own;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      if (const LocalId v = local_id(batch[i]); v != kNoVertex) own.push_back({i, adjacent_[v]});
    }
    std::array<Bits, kLargestBatch> rows{};
    for (const Row& row : comm_.join_on_all(std::move(own))) rows[row.place] = row.adjacent;
    Bits taken = 0;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      if ((rows[i] & taken) == taken) taken |= only(i);
    }
    return taken;
  }

  Communicator& comm_;
  const LocalGraph& graph_;
  const Buffer<Weight>& priorities_;
  // The local vertices that are adjacent to every member.
  Buffer<LocalId> candidates_;
  // For each candidate, its neighbours in the batch.
  Buffer<Bits> adjacent_;
  std::int64_t work_ = 0;
};

}  // namespace

std::int64_t extend_clique(Communicator& comm, const LocalGraph& graph,
                           const Buffer<Weight>& priorities, Mask& chosen) {
  chosen.resize(graph.locals(), 0);
  return GreedyClique(comm, graph, priorities).extend(chosen);
}

}  // namespace disredu
