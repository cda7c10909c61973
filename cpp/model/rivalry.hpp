#pragma once

#include "items/conflicts.hpp"
#include "solve/certificate.hpp"
#include "solve/solve.hpp"

namespace disredu {

using Weights = Span<const Weight>;

// A source of conflicts. Two vertices that may not both be in a set are *rivals*. All that lies
// above a plain solve knows a problem only by these functions, so a new source needs no others.
// Arrays have an entry for each of this rank's vertices, and the virtual functions are collective.
class Rivalry {
 public:
  Rivalry(const Rivalry&) = delete;
  Rivalry& operator=(const Rivalry&) = delete;
  virtual ~Rivalry() = default;

  // What each is made from must outlive it.
  static std::unique_ptr<Rivalry> of_edges(const Csr& rows);
  // The sets are then cliques.
  static std::unique_ptr<Rivalry> of_missing_edges(const Csr& rows);
  static std::unique_ptr<Rivalry> of_items(const Conflicts& conflicts);
  // Items together with all their edges.
  static std::unique_ptr<Rivalry> of_listed_items(const Conflicts& conflicts, const Csr& rows);

  // The vertices that have a chosen rival. If it may stop at a conflict, it need not mark more than
  // one chosen vertex once it has found that.
  virtual Mask blocked_by(Communicator& comm, const Mask& chosen, bool stops_at_conflict) const = 0;
  // For each vertex, the sum of its rivals' values.
  virtual Buffer<Weight> sums(Communicator& comm, Buffer<Weight> values) const = 0;
  // The conflicts among some vertices as a graph, in which they keep their ranks and their order.
  virtual Csr rows_among(Communicator& comm, const Mask& members) const = 0;
  // The plain problem under these weights, as in solve/solve.hpp.
  virtual Solution solve(Communicator& comm, Weights weights, const Options& options,
                         const Hooks& hooks, Hints hints) const = 0;
  // The same for a few vertices, at a cost that follows their number. The weights and the masks are
  // over those alone.
  virtual Solution solve_among(Communicator& comm, const Buffer<LocalId>& members,
                               Buffer<Weight> weights, const Options& options, const Hooks& hooks,
                               Hints hints) const = 0;
  virtual Certificate certify(Communicator& comm, Weights weights, const Options& options,
                              const Hooks& hooks, const Hints& hints) const = 0;

  [[nodiscard]] bool lists_edges() const { return is_sparse || !is_local; }

  const Distribution& distribution;
  // About the work of one pass over this rank's share.
  const std::int64_t load;
  // Whether the conflicts are listed, and so few.
  const bool is_sparse;
  // Whether a vertex's rivals lie near it, so that a change seldom reaches far.
  const bool is_local;

 protected:
  Rivalry(const Distribution& own, std::int64_t own_load, bool sparse, bool local)
      : distribution(own), load(own_load), is_sparse(sparse), is_local(local) {}
};

// Collective. Returns body(rows, options) for a graph under other weights. The time limit is
// less what copying those has taken.
template <class Body>
auto with_weights(Communicator& comm, const Csr& rows, Weights weights, const Options& options,
                  Body body) {
  if (!comm.any(!weights.empty() && weights.begin() != rows.weights.data()))
    return body(rows, options);
  const double start = rank_seconds();
  const Csr copy = {
      rows.distribution, rows.offsets, {}, {weights.begin(), weights.end()}, rows.ids()};
  return body(copy, less_time_since(comm, start, options));
}

// The mask of the numbers below `count` that pass a test.
template <class Test>
Mask where(std::size_t count, Test test) {
  Mask mask(count);
  // Otherwise each byte that is written might have changed what the test reads.
  std::uint8_t* __restrict const marks = mask.data();
  for (std::size_t v = 0; v < count; ++v) marks[v] = test(static_cast<LocalId>(v)) ? 1 : 0;
  return mask;
}

template <class Combine>
Mask combined(Mask first, const Mask& second, Combine combine) {
  std::transform(first.begin(), first.end(), second.begin(), first.begin(), combine);
  return first;
}

// Collective.
inline std::int64_t count_of(Communicator& comm, const Mask& mask) {
  return comm.sum(static_cast<std::int64_t>(count_in(mask)));
}

}  // namespace disredu
