#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <variant>
#include <vector>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace disredu {

// Rank r owns the global ids from starts[r] up to starts[r + 1], which may be none.
struct Distribution {
  std::vector<GlobalId> starts;

  [[nodiscard]] GlobalId total() const { return starts.back(); }
  [[nodiscard]] int owner(GlobalId id) const {
    return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), id) - starts.begin()) -
           1;
  }
};

// Global ids are stored in 32 bits while all of them fit, which halves the input's memory.
using NarrowIds = Buffer<std::uint32_t>;
using WideIds = Buffer<GlobalId>;
using GlobalIds = std::variant<NarrowIds, WideIds>;

// Either kind, to be read only.
using IdSpan = std::variant<Span<const std::uint32_t>, Span<const GlobalId>>;

inline IdSpan view_of(const GlobalIds& ids) {
  return std::visit([](const auto& items) -> IdSpan { return span_of(items); }, ids);
}

inline GlobalIds ids_for(GlobalId total_vertices) {
  if (total_vertices <= std::numeric_limits<std::uint32_t>::max()) return NarrowIds();
  return WideIds();
}

// One rank's rows of a simple undirected graph: symmetric, with no loops and no repeats. Rows need
// not be sorted. Weights may have any sign; the positive ones sum to at most kMaxWeightSum.
struct Csr {
  Distribution distribution;
  Buffer<EdgeId> offsets{0};
  GlobalIds neighbours;
  Buffer<Weight> weights;
  // Stands for `neighbours` in a slice of a graph that the process holds whole.
  std::optional<IdSpan> borrowed = std::nullopt;

  // The neighbours, wherever they are.
  [[nodiscard]] IdSpan ids() const { return borrowed ? *borrowed : view_of(neighbours); }
  // The same if they have 32 bits.
  [[nodiscard]] std::optional<Span<const std::uint32_t>> narrow_ids() const {
    const IdSpan all = ids();
    return all.index() == 0 ? std::optional(std::get<0>(all)) : std::nullopt;
  }
  [[nodiscard]] LocalId vertices() const { return static_cast<LocalId>(weights.size()); }
  [[nodiscard]] EdgeId arcs() const { return offsets.back(); }
};

// A vertex's share of memory and work: itself and its adjacency entries.
inline std::int64_t load_of(const Csr& rows, LocalId v) {
  return 1 + rows.offsets[v + 1] - rows.offsets[v];
}
inline std::int64_t load_of(const Csr& rows) { return rows.vertices() + rows.arcs(); }

// No vertex, on that many ranks.
inline Csr empty_rows(int ranks) {
  Csr rows;
  rows.distribution.starts.assign(ranks + 1, 0);
  return rows;
}

}  // namespace disredu
