#pragma once

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "graph/build.hpp"

namespace disredu {

// Collective. Cuts the sequence that the ranks hold in order anew, so that rank r gets the items
// from starts[r] up to starts[r + 1].
template <class T>
Buffer<T> reslice(Communicator& comm, Buffer<T> items, const std::vector<std::int64_t>& starts) {
  const auto held = comm.running_totals(static_cast<std::int64_t>(items.size()));
  if (held.back() != starts.back()) throw std::logic_error("reslice: the lengths differ");
  if (held == starts) return items;

  const std::int64_t first = held[comm.rank()];
  const auto overlap = [&](int rank) {
    const auto clamped = [&](std::int64_t index) {
      return items.begin() + (std::clamp(index, first, held[comm.rank() + 1]) - first);
    };
    return std::pair(clamped(starts[rank]), clamped(starts[rank + 1]));
  };
  Parcels<T> outgoing;
  for (int rank = 0; rank < comm.size(); ++rank) {
    const auto [begin, end] = overlap(rank);
    if (begin != end && rank != comm.rank()) outgoing.push_back({rank, Buffer<T>(begin, end)});
  }
  const Parcels<T> incoming = comm.exchange(std::move(outgoing));

  Buffer<T> result(starts[comm.rank() + 1] - starts[comm.rank()]);
  const auto place_of = [&](int source) {
    return result.begin() + std::max<std::int64_t>(held[source] - starts[comm.rank()], 0);
  };
  for (const Parcel<T>& parcel : incoming) {
    std::copy(parcel.items.begin(), parcel.items.end(), place_of(parcel.rank));
  }
  const auto [begin, end] = overlap(comm.rank());
  if (begin != end) std::copy(begin, end, place_of(comm.rank()));
  return result;
}

// Pairs of ids, and their memory if it may be freed once they are read.
struct Ends {
  explicit Ends(Span<const GlobalId> lent) : ids(lent) {}
  explicit Ends(GlobalIds own) : memory(std::move(own)), ids(view_of(memory)) {}
  Ends(Ends&&) = default;

  GlobalIds memory;
  IdSpan ids;
};

// Collective. Moves rows until each rank has about the same number of vertices plus arcs.
Rows balance_rows(Communicator& comm, Rows rows);

// Collective. Estimates that balance from a sample of the pairs, before any of them is sent.
Distribution balance_for_pairs(Communicator& comm, IdSpan ends, GlobalId vertices);

// Collective. Sorts pairs into the rows of their owners; a loop is entered once.
Rows rows_from_pairs(Communicator& comm, Ends ends, Pairs meaning,
                     const Distribution& distribution);

}  // namespace disredu
