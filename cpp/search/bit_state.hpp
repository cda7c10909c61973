#pragma once

#include <vector>

#include "base/bit_set.hpp"
#include "base/interrupt.hpp"
#include "base/vectorised.hpp"
#include "search/method.hpp"
#include "search/tuning.hpp"

namespace disredu {

// An independent set of a dense graph. It counts each vertex's chosen neighbours in planes of bits,
// so that a flip costs a few vector operations, whatever the degree.
class BitState {
 public:
  static constexpr std::size_t kChunkWords = 4;
  static constexpr std::size_t kChunkBits = 64 * kChunkWords;
  static constexpr std::size_t kMostPlanes = 16;
  static constexpr GlobalId kMostMembers = (GlobalId{1} << kMostPlanes) - 1;
  using Chunk = BitSet<kChunkWords>;

  static std::size_t chunks_for(std::size_t vertices) {
    return (vertices + kChunkBits - 1) / kChunkBits;
  }

  // Whether a row of bits is no longer than the average list.
  static bool suits(const Piece& piece) {
    constexpr LocalId kMostVertices = 1 << 14;
    const std::int64_t size = piece.size();
    return size <= kMostVertices &&
           piece.graph.rows().arcs() * tuning::walks::kLeastDensityInverse >= size * size;
  }

  // `rows` has chunks_for(vertices) for each vertex. The weights must outlive it.
  BitState(const Buffer<Weight>& weights, Buffer<Chunk> rows)
      : weights_(weights),
        chunks_(chunks_for(weights.size())),
        rows_(std::move(rows)),
        outside_(chunks_),
        planes_(chunks_ * kMostPlanes),
        swappable_(chunks_) {
    for (LocalId v = 0; v < weights.size(); ++v) outside_[v / kChunkBits].add(v % kChunkBits);
    free_ = outside_;
  }
  explicit BitState(const LocalGraph& whole) : BitState(whole.rows().weights, rows_of(whole)) {}

  [[nodiscard]] const Buffer<Weight>& weights() const { return weights_; }
  [[nodiscard]] const std::vector<LocalId>& members() const { return members_; }
  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] bool adjacent(LocalId v, LocalId u) const {
    return (rows_[(v * chunks_) + (u / kChunkBits)].words[u % kChunkBits / 64] & only(u % 64)) != 0;
  }

  // The outsiders with no chosen neighbour, and those with one.
  template <class Visit>
  void for_each_free(Visit&& visit) {
    for_each_in(free_, visit);
  }
  template <class Visit>
  void for_each_swappable(Visit&& visit) {
    for_each_in(swappable_, visit);
  }

  // The one chosen neighbour of a swappable vertex.
  LocalId blocker_of(LocalId v) {
    for (std::size_t i = 0;; ++i) {
      const int bit = (rows_[(v * chunks_) + i] - outside_[i]).first();
      if (bit >= 0) return (i * kChunkBits) + bit;
    }
  }

  void add(LocalId v) {
    members_.push_back(v);
    outside_[v / kChunkBits].drop(v % kChunkBits);
    weight_ += weights_[v];
    if (members_.size() >> plane_count_ != 0) ++plane_count_;
    count<true>(v);
  }
  void drop(LocalId v) {
    *std::find(members_.begin(), members_.end(), v) = members_.back();
    members_.pop_back();
    outside_[v / kChunkBits].add(v % kChunkBits);
    weight_ -= weights_[v];
    count<false>(v);
  }
  void clear() {
    while (!members_.empty()) drop(members_.back());
  }

  // Whether the weight and the two kinds of outsiders are those of the members.
  [[nodiscard]] bool is_consistent() const {
    Weight sum = 0;
    for (const LocalId v : members_) sum += weights_[v];
    for (std::size_t i = 0; i < chunks_; ++i) {
      Chunk once;
      Chunk twice;
      for (const LocalId v : members_) {
        Chunk again = rows_[(v * chunks_) + i];
        again &= once;
        twice |= again;
        once |= rows_[(v * chunks_) + i];
      }
      if ((outside_[i] - once).words != free_[i].words ||
          (once - twice).words != swappable_[i].words)
        return false;
    }
    return sum == weight_;
  }

  std::int64_t work = 0;
  std::int64_t flips = 0;

 private:
  using Lanes [[gnu::vector_size(32), gnu::aligned(8), gnu::may_alias]] = Bits;

  static Lanes& lanes(Chunk& chunk) { return *reinterpret_cast<Lanes*>(chunk.words.data()); }

  static Buffer<Chunk> rows_of(const LocalGraph& graph) {
    const std::size_t chunks = chunks_for(graph.locals());
    Buffer<Chunk> rows(chunks * graph.locals(), Chunk());
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v, graph.neighbours(v).size());
      for (const LocalId u : graph.neighbours(v))
        rows[(v * chunks) + (u / kChunkBits)].add(u % kChunkBits);
    }
    return rows;
  }

  template <class Visit>
  void for_each_in(const std::vector<Chunk>& set, Visit& visit) {
    for (std::size_t i = 0; i < chunks_; ++i) {
      set[i].for_each([&](int bit) {
        ++work;
        visit(static_cast<LocalId>((i * kChunkBits) + bit));
      });
    }
  }

  // Adds or subtracts v's row.
  template <bool Adds>
  void count(LocalId v) {
    const std::size_t plane_count = plane_count_;
    for (std::size_t i = 0; i < chunks_; ++i) {
      Chunk* planes = &planes_[i * kMostPlanes];
      Lanes carry = lanes(rows_[(v * chunks_) + i]);
      Lanes several = {};
      for (std::size_t p = 0; p < plane_count; ++p) {
        const Lanes sum = lanes(planes[p]) ^= carry;
        carry &= Adds ? ~sum : sum;
        if (p > 0) several |= sum;
      }
      const Lanes at_most_one = lanes(outside_[i]) & ~several;
      lanes(free_[i]) = at_most_one & ~lanes(planes[0]);
      lanes(swappable_[i]) = at_most_one & lanes(planes[0]);
    }
    work += static_cast<std::int64_t>(8 + (2 * chunks_) + (members_.size() / 16));
    ++flips;
  }

  const Buffer<Weight>& weights_;
  std::size_t chunks_;
  Buffer<Chunk> rows_;
  std::vector<Chunk> outside_;
  std::vector<Chunk> planes_;
  std::size_t plane_count_ = 1;
  std::vector<Chunk> free_;
  std::vector<Chunk> swappable_;
  std::vector<LocalId> members_;
  Weight weight_ = 0;
};

// Keeps the best of the candidates that it is shown, and one at random among equals.
template <class Score>
class Choice {
 public:
  explicit Choice(Random& random) : salt_(static_cast<std::uint32_t>(random.next()) | 1) {}

  void consider(LocalId v, Score candidate) {
    const std::uint32_t lot = ((v + 1) * 0x9e3779b1U ^ (salt_ >> 7)) * salt_;
    if (vertex != kNoVertex && std::pair(candidate, lot) <= std::pair(score, lot_)) return;
    vertex = v;
    score = candidate;
    lot_ = lot;
  }

  LocalId vertex = kNoVertex;
  Score score = 0;

 private:
  std::uint32_t salt_;
  std::uint32_t lot_ = 0;
};

// A method whose step() moves a BitState.
template <class Derived>
class BitSearch : public SearchMethod {
 public:
  std::int64_t advance(std::int64_t work) final;
  [[nodiscard]] std::int64_t steps() const final { return state_.flips; }
  [[nodiscard]] Weight peak() const final { return record_; }

 private:
  explicit BitSearch(Piece& piece) : piece_(piece), state_(piece.graph) {}
  friend Derived;

  Piece& piece_;
  BitState state_;
  Weight record_ = 0;
};

template <class Derived>
std::int64_t BitSearch<Derived>::advance(std::int64_t work) {
  state_.work = 0;
  while (state_.work < work && !piece_.is_closed()) {
    vectorised([&] {
      while (state_.work < work && state_.weight() <= record_) static_cast<Derived&>(*this).step();
    });
    record_ = std::max(record_, state_.weight());
    expect_in_tests([&] { return state_.is_consistent(); },
                    "the planes of bits disagree with the set");
    if (state_.weight() > piece_.best.weight())
      state_.work += piece_.best.absorb(span_of(state_.members()));
  }
  return state_.work;
}

}  // namespace disredu
