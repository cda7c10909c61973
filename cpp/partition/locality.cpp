#include "partition/locality.hpp"

#include <array>
#include <cmath>

#include "base/random.hpp"
#include "comm/ask.hpp"
#include "partition/breadth_first.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::randomness;

constexpr std::int64_t kPathDegree = 2;
constexpr std::int64_t kWhole = 1000;

// The start of a row, padded with -1.
using RowStart = std::array<GlobalId, 32>;

// Whether that share of a sample of the vertices lies on a cycle of length 3 or 4, beyond those
// that would by chance.
bool has_short_cycles(Communicator& comm, const LocalGraph& graph, std::int64_t samples,
                      std::int64_t share) {
  Random random(comm.rank());
  std::vector<LocalId> centres;
  Buffer<GlobalId> asked;
  for (int i = 0; graph.locals() > 0 && i <= samples / comm.size(); ++i) {
    const LocalId v = random.below(graph.locals());
    const Span<const LocalId> row = graph.neighbours(v);
    if (row.size() < 3) continue;
    centres.push_back(v);
    for (std::size_t j = 0; j < std::min<std::size_t>(row.size(), kNeighboursAsked); ++j) {
      asked.push_back(graph.global_id(row[j]));
    }
  }
  const auto owner_of = [&](GlobalId id) { return graph.rows().distribution.owner(id); };
  const Buffer<RowStart> rows = ask(comm, asked, owner_of, [&](GlobalId id) {
    const Span<const LocalId> row = graph.neighbours(static_cast<LocalId>(id - graph.first()));
    RowStart start{};
    for (std::size_t j = 0; j < start.size(); ++j) {
      start[j] = j < row.size() ? graph.global_id(row[j]) : -1;
    }
    return start;
  });

  std::int64_t on_cycles = 0;
  double by_chance = 0;
  std::size_t next = 0;
  for (const LocalId v : centres) {
    std::vector<GlobalId> reached;
    for (std::size_t j = 0; j < std::min<std::size_t>(graph.neighbours(v).size(), kNeighboursAsked);
         ++j) {
      reached.push_back(asked[next]);
      for (const GlobalId id : rows[next++]) {
        if (id >= 0 && id != graph.global_id(v)) reached.push_back(id);
      }
    }
    std::sort(reached.begin(), reached.end());
    if (std::adjacent_find(reached.begin(), reached.end()) != reached.end()) ++on_cycles;
    // Twice their number, since in a bipartite graph two steps reach only half of the vertices.
    const auto pairs = static_cast<double>(reached.size() * reached.size());
    by_chance -= std::expm1(-pairs / static_cast<double>(graph.rows().distribution.total()));
  }
  const Tally total = comm.reduce({{static_cast<std::int64_t>(centres.size()), kWhole * on_cycles,
                                    std::llround(kWhole * by_chance)}});
  const std::int64_t excused = total.sum[2] <= kLargestChance * total.sum[0] ? total.sum[2] : 0;
  return total.sum[1] - excused >= share * total.sum[0];
}

}  // namespace

bool looks_random(Communicator& comm, const LocalGraph& graph, const Remainder& left) {
  if (left.arcs <= kPathDegree * left.vertices ||
      has_short_cycles(comm, graph, kFewSamples, kPlainShare) ||
      has_short_cycles(comm, graph, kCycleSamples, kTellingShare))
    return false;
  return left.arcs > kSparseDegree * left.vertices ||
         BreadthFirst(comm, graph).odd_arcs_over_chance();
}

}  // namespace disredu
