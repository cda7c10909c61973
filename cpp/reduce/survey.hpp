#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "graph/local_graph.hpp"
#include "reduce/tuning.hpp"

namespace disredu {

inline constexpr int kEntriesAtOnce = 32;

// Reads up to that many entries past the row, which spares the branches that its length would take.
inline bool has_entry_before_padding(Span<const LocalId> row, LocalId v) {
  using Vector [[gnu::vector_size(32)]] = std::int32_t;
  constexpr int kLanes = sizeof(Vector) / sizeof(LocalId);
  const auto length = static_cast<std::int32_t>(row.size());
  Vector met = {};
  Vector places = {0, 1, 2, 3, 4, 5, 6, 7};
  for (const LocalId* next = row.begin(); next < row.end();) {
    for (int i = 0; i < kEntriesAtOnce / kLanes; ++i, next += kLanes, places += kLanes) {
      Vector entries;
      std::memcpy(&entries, next, sizeof(Vector));
      met |= (entries == static_cast<std::int32_t>(v)) & (places < length);
    }
  }
  std::array<std::uint64_t, kLanes / 2> words{};
  std::memcpy(words.data(), &met, sizeof(met));
  return (words[0] | words[1] | words[2] | words[3]) != 0;
}

// A long row is searched as if it were sorted. Where it is not, a miss only loses a reduction.
inline bool is_known_edge(const LocalGraph& graph, LocalId u, LocalId v, std::int64_t& work) {
  if (graph.neighbours(u).size() > graph.neighbours(v).size()) std::swap(u, v);
  const Span<const LocalId> row = graph.neighbours(u);
  if (static_cast<std::int64_t>(row.size()) <= tuning::sweeps::kLongestScannedRow) {
    work += static_cast<std::int64_t>(1 + (row.size() / 2));
    if (graph.all_neighbours().end() - row.end() < kEntriesAtOnce)
      return std::find(row.begin(), row.end(), v) != row.end();
    return has_entry_before_padding(row, v);
  }
  // In global order, the ghosts of lower ranks come before the local vertices.
  const auto is_early = [&](LocalId entry) {
    return entry <= v || entry - graph.locals() < graph.lower_ghosts();
  };
  const LocalId* place = row.begin();
  for (std::size_t count = row.size(); count > 1; count -= count / 2, ++work) {
    place += is_early(place[count / 2]) ? count / 2 : 0;
  }
  return *place == v;
}

// The neighbours of positive weight in a vertex's row. Reading stops once they outweigh the vertex
// and are more than `most`, which is at most `Most`.
template <std::uint32_t Most>
struct Survey {
  template <class Stored>
  Survey(Span<const LocalId> row, const Stored* weights, Weight own, std::uint32_t most)
      : surplus(own) {
    for (const LocalId u : row) {
      ++entries_read;
      ids[std::min(degree, Most)] = u;
      degree += weights[u] > 0 ? 1 : 0;
      surplus -= weights[u];
      // One branch for both conditions, since each alone is hard to predict.
      if ((surplus & (Weight{most} - degree)) < 0) break;
    }
  }

  // Requires degree <= Most.
  [[nodiscard]] bool is_local_clique(const LocalGraph& graph, std::int64_t& work) const {
    for (std::uint32_t i = 0; i < degree; ++i) {
      if (ids[i] >= graph.locals()) return false;
    }
    for (std::uint32_t i = 1; i < degree; ++i) {
      for (std::uint32_t j = 0; j < i; ++j) {
        if (!is_known_edge(graph, ids[i], ids[j], work)) return false;
      }
    }
    return true;
  }

  // The vertex's weight less that of the neighbours.
  Weight surplus;
  std::uint32_t degree = 0;
  std::uint32_t entries_read = 0;
  std::array<LocalId, Most + 1> ids{};
};

}  // namespace disredu
