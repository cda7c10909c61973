#include "base/interrupt.hpp"
#include "partition/level.hpp"

namespace disredu {

std::vector<std::int64_t> block_loads(Communicator& comm, const Level& level,
                                      const Blocks& blocks) {
  std::vector<Buffer<std::int64_t>> shares(comm.size());
  for (LocalId v = 0; v < level.graph().locals(); ++v) {
    check_interrupt_at(v);
    Buffer<std::int64_t>& share = shares[blocks[v]];
    if (share.empty()) share.push_back(0);
    share[0] += level.load(v);
  }
  std::int64_t own = 0;
  for (const auto& parcel : comm.exchange(std::move(shares))) own += parcel.items[0];
  return comm.all_gather(own);
}

void refine(Communicator& comm, const Level& level, std::int64_t capacity, Blocks& blocks) {
  const LocalGraph& graph = level.graph();
  blocks.resize(graph.size());
  std::vector<float> attraction(comm.size(), 0);
  // One direction at a time, so that two neighbours on different ranks do not trade places.
  for (const int direction : {1, -1}) {
    // Each rank may fill an even share of a block's room.
    std::vector<std::int64_t> room = block_loads(comm, level, blocks);
    for (std::int64_t& load : room) load = (capacity - load) / comm.size();
    graph.update_ghosts(comm, blocks);
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v);
      const Span<const LocalId> row = graph.neighbours(v);
      const int own = blocks[v];
      const auto is_target = [&](LocalId u) { return (blocks[u] - own) * direction > 0; };
      if (std::none_of(row.begin(), row.end(), is_target)) continue;
      for (std::size_t i = 0; i < row.size(); ++i) {
        attraction[blocks[row[i]]] += level.edge_weight(v, i);
      }
      int best = own;
      for (const LocalId u : row) {
        const int block = blocks[u];
        if (attraction[block] > attraction[best] && is_target(u) && room[block] >= level.load(v)) {
          best = block;
        }
      }
      for (const LocalId u : row) attraction[blocks[u]] = 0;
      room[best] -= level.load(v);
      room[own] += level.load(v);
      blocks[v] = best;
    }
  }
  blocks.resize(graph.locals());
}

}  // namespace disredu
