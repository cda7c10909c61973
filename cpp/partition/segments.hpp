#pragma once

#include <optional>

#include "partition/redistribution.hpp"

// Many inputs number their vertices in several trips over the same ground, so that short segments
// of ids are local where long ranges are not. Segments are clusters that cost nothing to find, and
// they move without a look at single vertices.
namespace disredu {

// A number for each cell of global ids, the cell of an id being id >> shift. A segment consists of
// whole cells. The same on every rank.
struct CellTable {
  int shift = 0;
  std::vector<int> numbers;
};

// Collective. Owners that even out the load, give no rank more than `limit`, and cut at most half
// as many edges as consecutive ranges do. Nothing if a sample of the edges shows none.
std::optional<CellTable> choose_segment_owners(Communicator& comm, const Csr& rows,
                                               std::int64_t limit);

// Collective. Vertices that meet on a rank keep their order.
Redistributed move_segments(Communicator& comm, const Csr& rows, const CellTable& owners);

// Consecutive local vertices with one number in a table.
struct Stretch {
  int number;
  LocalId begin;
  LocalId end;
};

inline std::vector<Stretch> stretches_of(const Csr& rows, int rank, const CellTable& table) {
  const GlobalId first = rows.distribution.starts[rank];
  std::vector<Stretch> stretches;
  for (LocalId v = 0; v < rows.vertices(); v = stretches.back().end) {
    const GlobalId cell = (first + v) >> table.shift;
    const int number = table.numbers[cell];
    if (stretches.empty() || stretches.back().number != number) stretches.push_back({number, v, v});
    stretches.back().end = std::min<GlobalId>(((cell + 1) << table.shift) - first, rows.vertices());
  }
  return stretches;
}

}  // namespace disredu
