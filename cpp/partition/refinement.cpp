#include "base/interrupt.hpp"
#include "partition/level.hpp"
#include "partition/multilevel.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

// Moves one vertex at a time to the block that most of its edges lead to, while that has room.
template <class Pull>
class Mover {
 public:
  explicit Mover(std::vector<std::int64_t> room)
      : room_(std::move(room)), pulls_(room_.size(), 0) {}

  void pick_up(int block, std::int64_t load) {
    best_ = block;
    load_ = load;
    own_ = block;
  }
  void add_edge(int block, Pull weight) {
    if (pulls_[block] == 0) pulling_.push_back(block);
    pulls_[block] += weight;
  }
  // Of two blocks that pull alike, the one that was ahead first stays so.
  void consider(int block) {
    if (pulls_[block] > pulls_[best_] && (block == own_ || room_[block] >= load_)) best_ = block;
  }
  int put_down() {
    for (const int block : pulling_) pulls_[block] = 0;
    pulling_.clear();
    room_[own_] += load_;
    room_[best_] -= load_;
    return best_;
  }

  [[nodiscard]] bool is_overfull(int block) const { return room_[block] < 0; }
  [[nodiscard]] std::int64_t least_room() const {
    return *std::min_element(room_.begin(), room_.end());
  }

 private:
  std::vector<std::int64_t> room_;
  std::vector<Pull> pulls_;
  std::vector<int> pulling_;
  int own_ = 0;
  int best_ = 0;
  std::int64_t load_ = 0;
};

std::vector<std::int64_t> room_in(const CoarseGraph& graph, int blocks, std::int64_t capacity,
                                  const std::vector<int>& assigned) {
  std::vector<std::int64_t> room(blocks, capacity);
  for (std::size_t v = 0; v < assigned.size(); ++v) room[assigned[v]] -= graph.vertex_weights[v];
  return room;
}

struct Block {
  std::int64_t load;
  // The ranks that have some of it.
  std::int64_t holders;
};

// Collective.
std::vector<Block> survey_blocks(Communicator& comm, const Level& level, const Blocks& blocks) {
  std::vector<Buffer<std::int64_t>> shares(comm.size());
  for (LocalId v = 0; v < level.graph().locals(); ++v) {
    check_interrupt_at(v);
    Buffer<std::int64_t>& share = shares[blocks[v]];
    if (share.empty()) share.push_back(0);
    share[0] += level.load(v);
  }
  Block own = {0, 0};
  for (const auto& parcel : comm.exchange(std::move(shares))) {
    own = {own.load + parcel.items[0], own.holders + 1};
  }
  return comm.all_gather(own);
}

}  // namespace

std::int64_t largest_block(Communicator& comm, const Level& level, const Blocks& blocks) {
  std::int64_t largest = 0;
  for (const Block& block : survey_blocks(comm, level, blocks))
    largest = std::max(largest, block.load);
  return largest;
}

void refine(Communicator& comm, const Level& level, std::int64_t capacity, Blocks& blocks) {
  const LocalGraph& graph = level.graph();
  blocks.resize(graph.size());
  // One direction at a time, so that two neighbours on different ranks do not trade places.
  for (const int direction : {1, -1}) {
    // A block's room is shared among the ranks that have some of it.
    const std::vector<Block> all = survey_blocks(comm, level, blocks);
    std::vector<std::int64_t> room(all.size(), 0);
    for (LocalId v = 0; v < graph.locals(); ++v) {
      if (v > 0 && blocks[v] == blocks[v - 1]) continue;
      room[blocks[v]] = (capacity - all[blocks[v]].load) / all[blocks[v]].holders;
    }
    Mover<float> mover(std::move(room));
    graph.update_ghosts(comm, blocks);
    comm.count_work(graph.rows().arcs());
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v);
      const Span<const LocalId> row = graph.neighbours(v);
      const int own = blocks[v];
      const auto is_target = [&](LocalId u) { return (blocks[u] - own) * direction > 0; };
      if (std::none_of(row.begin(), row.end(), is_target)) continue;
      mover.pick_up(own, level.load(v));
      for (std::size_t i = 0; i < row.size(); ++i) {
        mover.add_edge(blocks[row[i]], level.edge_weight(v, i));
      }
      for (const LocalId u : row) {
        if (is_target(u)) mover.consider(blocks[u]);
      }
      blocks[v] = mover.put_down();
    }
  }
  blocks.resize(graph.locals());
}

std::int64_t polish(const CoarseGraph& graph, int blocks, std::int64_t capacity,
                    std::vector<int>& assigned) {
  Mover<std::int64_t> mover(room_in(graph, blocks, capacity, assigned));
  for (int pass = 0; pass < tuning::multilevel::kPolishingPasses; ++pass) {
    for (std::size_t v = 0; v < assigned.size(); ++v) {
      mover.pick_up(assigned[v], graph.vertex_weights[v]);
      for (std::int64_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
        mover.add_edge(assigned[graph.neighbours[e]], graph.edge_weights[e]);
        mover.consider(assigned[graph.neighbours[e]]);
      }
      assigned[v] = mover.put_down();
    }
  }
  return capacity - mover.least_room();
}

bool relieve(const CoarseGraph& graph, int blocks, std::int64_t limit, std::vector<int>& assigned) {
  Mover<std::int64_t> mover(room_in(graph, blocks, limit, assigned));
  for (std::size_t v = 0; v < assigned.size(); ++v) {
    const int own = assigned[v];
    if (!mover.is_overfull(own)) continue;
    mover.pick_up(own, graph.vertex_weights[v]);
    for (std::int64_t e = graph.offsets[v]; e < graph.offsets[v + 1]; ++e) {
      const int block = assigned[graph.neighbours[e]];
      if (block == own) continue;
      mover.add_edge(block, graph.edge_weights[e]);
      mover.consider(block);
    }
    assigned[v] = mover.put_down();
  }
  return mover.least_room() >= 0;
}

}  // namespace disredu
