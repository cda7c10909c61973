#include <array>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "base/random.hpp"
#include "partition/level.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

// A long row is sampled.
constexpr std::size_t kMaxVoters = 32;
constexpr std::size_t kPrefetchDistance = 3;

// A light neighbour's vote counts more, which keeps hubs from flooding the graph.
struct Voter {
  GlobalId label;
  float pull;
};

GlobalId elect(const Level& level, const Buffer<Voter>& voters, LocalId v) {
  std::array<Voter, kMaxVoters> tally;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::size_t count = 0;
  Voter best = {voters[v].label, 0};
  const Span<const LocalId> row = level.graph().neighbours(v);
  const std::size_t stride = 1 + (row.size() / kMaxVoters);
  for (std::size_t i = 0; i < row.size(); i += stride) {
    const Voter& voter = voters[row[i]];
    tally[count] = {voter.label, 0};
    std::size_t place = 0;
    while (tally[place].label != voter.label) ++place;
    count += place == count ? 1 : 0;
    tally[place].pull += voter.pull * level.edge_weight(v, i);
    if (tally[place].pull > best.pull) best = tally[place];
  }
  return best.pull > 0 ? best.label : -1;
}

}  // namespace

Buffer<GlobalId> find_clusters(Communicator& comm, const Level& level, std::int64_t max_load,
                               std::uint64_t seed) {
  const LocalGraph& graph = level.graph();
  Buffer<Voter> voters(graph.size());
  std::array<Buffer<LocalId>, 2> turns;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    const std::uint64_t hash = mix(seed, graph.global_id(v));
    const float jitter = 1 + (static_cast<float>(hash % 1024) / 16384);
    const bool is_heavy = 2 * level.load(v) > max_load;
    voters[v] = {graph.global_id(v), is_heavy ? 0 : jitter / static_cast<float>(level.load(v))};
    if (!is_heavy) turns[hash >> 63].push_back(v);
  }

  // Vertices with nobody to join share one label, or the graph would stop shrinking.
  GlobalId loners = -1;
  // Half the vertices choose at a time, so that two across a border do not just swap labels.
  for (int step = 0; step < 2 * tuning::multilevel::kSweeps; ++step) {
    graph.update_ghosts(comm, voters);
    const Buffer<LocalId>& turn = turns[step % 2];
    for (std::size_t i = 0; i < turn.size(); ++i) {
      check_interrupt_at(i);
      const LocalId v = turn[i];
      if (i + kPrefetchDistance < turn.size()) {
        for (const LocalId u : graph.neighbours(turn[i + kPrefetchDistance])) {
          prefetch_memory(&voters[u]);
        }
      }
      comm.count_work(static_cast<std::int64_t>(std::min(graph.neighbours(v).size(), kMaxVoters)));
      const GlobalId label = elect(level, voters, v);
      if (label < 0 && loners < 0) loners = graph.global_id(v);
      voters[v].label = label < 0 ? loners : label;
    }
  }
  Buffer<GlobalId> labels(graph.locals());
  for (LocalId v = 0; v < graph.locals(); ++v) labels[v] = voters[v].label;
  return labels;
}

}  // namespace disredu
