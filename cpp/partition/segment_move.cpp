#include <numeric>

#include "partition/segments.hpp"

namespace disredu {
namespace {

// Collective. Fills `moved` from the stretches: each has length_of(stretch) items, which
// write(stretch, place) produces. What stays on the rank is written only once.
template <class T, class LengthOf, class Write>
void move_items(Communicator& comm, const std::vector<Stretch>& stretches, const Starts& starts,
                T* moved, LengthOf length_of, Write write) {
  std::vector<std::size_t> lengths(comm.size(), 0);
  for (const Stretch& stretch : stretches) lengths[stretch.number] += length_of(stretch);
  std::vector<T*> places(comm.size());
  Parcels<T> outgoing;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (rank == comm.rank() || lengths[rank] == 0) continue;
    outgoing.push_back({rank, Buffer<T>(lengths[rank])});
    places[rank] = outgoing.back().items.data();
  }
  places[comm.rank()] = moved + starts[comm.rank()];
  for (const Stretch& stretch : stretches) {
    write(stretch, places[stretch.number]);
    places[stretch.number] += length_of(stretch);
  }
  for (int rank = 0; rank < comm.size(); ++rank) places[rank] = moved + starts[rank];
  comm.exchange_into(outgoing, std::move(places));
}

struct Renumbering {
  Distribution distribution;
  // For each cell, what its ids gain.
  std::vector<GlobalId> gains;
  Starts starts;
};

Renumbering renumber(const Distribution& old, const CellTable& owners, int rank) {
  const auto for_each = [&](auto visit) {
    for (GlobalId cell = 0; cell < static_cast<GlobalId>(owners.numbers.size()); ++cell) {
      visit(owners.numbers[cell], cell << owners.shift,
            std::min((cell + 1) << owners.shift, old.total()));
    }
  };
  Renumbering result{{Starts(old.starts.size(), 0)}, {}, Starts(old.starts.size(), 0)};
  std::vector<GlobalId>& firsts = result.distribution.starts;
  int sender = 0;
  for_each([&](int owner, GlobalId begin, GlobalId end) {
    firsts[owner + 1] += end - begin;
    while (owner == rank && begin < end) {
      while (old.starts[sender + 1] <= begin) ++sender;
      const GlobalId stop = std::min(end, old.starts[sender + 1]);
      result.starts[sender + 1] += stop - std::exchange(begin, stop);
    }
  });
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<GlobalId> next = firsts;
  for_each([&](int owner, GlobalId begin, GlobalId end) {
    result.gains.push_back(next[owner] - begin);
    next[owner] += end - begin;
  });
  return result;
}

}  // namespace

Step move_segments(Communicator& comm, const Csr& rows, const CellTable& owners) {
  std::vector<Stretch> stretches = stretches_of(rows, comm.rank(), owners);
  Renumbering ids = renumber(rows.distribution, owners, comm.rank());
  comm.count_work(rows.arcs());
  Csr moved;
  moved.distribution = std::move(ids.distribution);

  const auto vertices_of = [](const Stretch& stretch) { return stretch.end - stretch.begin; };
  moved.weights.resize(ids.starts.back());
  move_items(comm, stretches, ids.starts, moved.weights.data(), vertices_of,
             [&](const Stretch& stretch, Weight* place) {
               std::copy_n(rows.weights.begin() + stretch.begin, vertices_of(stretch), place);
             });
  moved.offsets.resize(ids.starts.back() + 1);
  move_items(comm, stretches, ids.starts, moved.offsets.data() + 1, vertices_of,
             [&](const Stretch& stretch, EdgeId* place) {
               const EdgeId* first = rows.offsets.data() + stretch.begin;
               std::transform(first + 1, first + 1 + vertices_of(stretch), first, place,
                              std::minus<>());
             });
  std::partial_sum(moved.offsets.begin(), moved.offsets.end(), moved.offsets.begin());

  Starts arc_starts;
  for (const std::int64_t start : ids.starts) arc_starts.push_back(moved.offsets[start]);
  const auto arcs_of = [&](const Stretch& stretch) {
    return rows.offsets[stretch.end] - rows.offsets[stretch.begin];
  };
  const auto move_arcs = [&](const auto& before, auto& after) {
    using Id = typename std::decay_t<decltype(after)>::value_type;
    const auto new_id = [gains = ids.gains.data(), shift = owners.shift](GlobalId id) {
      return static_cast<Id>(id + gains[id >> shift]);
    };
    after.resize(moved.arcs());
    move_items(comm, stretches, arc_starts, after.data(), arcs_of,
               [&](const Stretch& stretch, Id* place) {
                 const auto* first = before.begin() + rows.offsets[stretch.begin];
                 std::transform(first, first + arcs_of(stretch), place, new_id);
               });
  };
  moved.neighbours = ids_for(moved.distribution.total());
  std::visit(move_arcs, rows.ids(), moved.neighbours);
  return {std::move(moved), std::make_unique<WayBack>(std::move(stretches), std::move(ids.starts))};
}

}  // namespace disredu
