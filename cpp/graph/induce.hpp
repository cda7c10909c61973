#pragma once

#include "base/interrupt.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. The graph on the `kept` local vertices, under fresh dense ids and each on the rank
// that has it now. Ids are those of `local`, and then any others below `size`. row_of(v) may also
// list vertices that no rank keeps. Both functions are given the element of `kept` itself.
template <class WeightOf, class RowOf>
Csr induce(Communicator& comm, const LocalGraph& local, LocalId size, const Buffer<LocalId>& kept,
           WeightOf weight_of, RowOf row_of) {
  Csr rows;
  rows.distribution.starts = comm.running_totals(static_cast<std::int64_t>(kept.size()));
  rows.neighbours = ids_for(rows.distribution.total());
  if (rows.distribution.total() == 0) return rows;
  rows.weights.resize(kept.size());
  rows.offsets.resize(kept.size() + 1);
  const GlobalId first = rows.distribution.starts[comm.rank()];

  const auto fill = [&](auto& neighbours) {
    using Id = typename std::remove_reference_t<decltype(neighbours)>::value_type;
    constexpr auto kGone = static_cast<Id>(-1);
    Buffer<Id> new_ids(size, kGone);
    std::size_t entries = 0;
    for (std::size_t i = 0; i < kept.size(); ++i) {
      check_interrupt_at(i);
      new_ids[kept[i]] = static_cast<Id>(first + i);
      rows.weights[i] = weight_of(kept[i]);
      entries += row_of(kept[i]).size();
    }
    local.update_ghosts(comm, new_ids, kGone, rows.distribution.total());
    comm.count_work(static_cast<std::int64_t>(entries));
    // Room that costs nothing, for a WorkGraph that takes the lists over.
    neighbours.reserve(entries + (entries / 2));
    neighbours.resize(entries);
    Id* next = neighbours.data();
    for (std::size_t i = 0; i < kept.size(); ++i) {
      const auto row = row_of(kept[i]);
      check_interrupt_at(i, row.size());
      for (const LocalId u : row) {
        const Id id = new_ids[u];
        *next = id;
        next += id != kGone ? 1 : 0;
      }
      rows.offsets[i + 1] = next - neighbours.data();
    }
    neighbours.resize(rows.arcs());
  };
  std::visit(fill, rows.neighbours);
  return rows;
}

}  // namespace disredu
