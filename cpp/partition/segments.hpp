#pragma once

#include <optional>

#include "partition/multilevel.hpp"
#include "partition/way_back.hpp"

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

struct SegmentGoal {
  Splitter split;
  // The load that a rank should not pass, and the load that it must not.
  std::int64_t capacity;
  std::int64_t limit;
  // The largest share of the edges that may be cut. If unset, half of what consecutive ranges cut,
  // and only a border that is large is worth removing.
  std::optional<double> max_cut;
};

// Collective. Owners that meet the goal, as far as a sample of the edges shows, or nothing. `load`
// is that of all ranks.
std::optional<CellTable> choose_segment_owners(Communicator& comm, const Csr& rows,
                                               std::int64_t load, const SegmentGoal& goal);
std::optional<CellTable> choose_segment_owners(Communicator& comm, const LocalGraph& graph,
                                               std::int64_t load, const SegmentGoal& goal);

// Collective. Vertices that meet on a rank keep their order.
Step move_segments(Communicator& comm, const Csr& rows, const CellTable& owners);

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
