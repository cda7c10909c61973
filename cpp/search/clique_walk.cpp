#include "search/clique_walk.hpp"

namespace disredu {
namespace {

Buffer<BitState::Chunk> complement_rows(Communicator& comm, const LocalGraph& graph) {
  const auto vertices = static_cast<std::size_t>(graph.rows().distribution.total());
  Buffer<BitState::Chunk> all(BitState::chunks_for(vertices));
  for (std::size_t u = 0; u < vertices; ++u)
    all[u / BitState::kChunkBits].add(u % BitState::kChunkBits);
  Buffer<BitState::Chunk> rows;
  rows.reserve(all.size() * graph.locals());
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v, graph.neighbours(v).size());
    BitState::Chunk* row = &*rows.insert(rows.end(), all.begin(), all.end());
    const auto drop = [&](LocalId u) {
      const auto id = static_cast<std::size_t>(graph.global_id(u));
      row[id / BitState::kChunkBits].drop(id % BitState::kChunkBits);
    };
    drop(v);
    for (const LocalId u : graph.neighbours(v)) drop(u);
  }
  return comm.join_on_all(std::move(rows));
}

}  // namespace

std::int64_t CliqueWalk::load_for(GlobalId vertices) {
  constexpr std::int64_t kBitsPerEntry = 32;
  return vertices > BitState::kMostMembers ? INT64_MAX : vertices * vertices / kBitsPerEntry;
}

CliqueWalk::CliqueWalk(Communicator& comm, const LocalGraph& graph, const Buffer<GlobalId>& clique,
                       std::uint64_t seed)
    : weights_(comm.join_on_all(graph.rows().weights)),
      state_(weights_, complement_rows(comm, graph)),
      random_(mix(seed, comm.rank())),
      walk_(state_, random_) {
  for (const GlobalId id : comm.join_on_all(clique)) state_.add(static_cast<LocalId>(id));
}

std::int64_t CliqueWalk::advance(std::int64_t work, Weight to_beat) {
  state_.work = 0;
  vectorised([&] {
    while (state_.work < work && state_.weight() <= to_beat) walk_.step();
  });
  return state_.work;
}

}  // namespace disredu
