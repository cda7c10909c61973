#include "graph/orientation.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "graph/tuning.hpp"

namespace disredu {
namespace {

constexpr std::uint64_t kUntaken = UINT64_MAX;

// The round in which a vertex is taken, then its degree at that time.
Buffer<std::uint64_t> places_of(Communicator& comm, const LocalGraph& graph) {
  Buffer<std::uint64_t> places(graph.size(), kUntaken);
  Buffer<LocalId> left(graph.locals());
  std::iota(left.begin(), left.end(), 0);
  Buffer<std::uint32_t> degrees(graph.locals());
  for (std::uint64_t round = 0;; ++round) {
    std::int64_t arcs = 0;
    for (std::size_t i = 0; i < left.size(); ++i) {
      const Span<const LocalId> row = graph.neighbours(left[i]);
      check_interrupt_at(i, row.size());
      const auto is_left = [&](LocalId u) { return places[u] == kUntaken; };
      degrees[i] = round == 0 ? row.size() : std::count_if(row.begin(), row.end(), is_left);
      arcs += degrees[i];
    }
    const Tally total = comm.reduce({{static_cast<std::int64_t>(left.size()), arcs}});
    if (total.sum[0] == 0) return places;
    const double most = tuning::orientation::kDegreeOverMean * static_cast<double>(total.sum[1]) /
                        static_cast<double>(total.sum[0]);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < left.size(); ++i) {
      if (degrees[i] <= most) {
        places[left[i]] = round << 32 | degrees[i];
      } else {
        left[kept++] = left[i];
      }
    }
    left.resize(kept);
    graph.update_ghosts(comm, places);
  }
}

}  // namespace

Lists<LocalId> later_neighbours(Communicator& comm, const LocalGraph& graph) {
  const Buffer<std::uint64_t> places = places_of(comm, graph);
  Lists<LocalId> later;
  later.offsets.reserve(graph.locals() + 1);
  later.items.reserve(graph.rows().arcs());
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v, graph.neighbours(v).size());
    for (const LocalId u : graph.neighbours(v)) {
      if (places[u] != places[v] ? places[u] > places[v]
                                 : graph.global_id(u) > graph.global_id(v)) {
        later.items.push_back(u);
      }
    }
    later.end_list();
  }
  return later;
}

}  // namespace disredu
