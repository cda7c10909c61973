#include "partition/redistribution.hpp"

#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"

namespace disredu {
namespace {

struct Origin {
  int rank;
  std::int64_t vertices;
};

class WayBack final : public Stage {
 public:
  WayBack(Blocks blocks, std::vector<Origin> origins)
      : blocks_(std::move(blocks)), origins_(std::move(origins)) {}

  Mask lift(Communicator& comm, const Mask& after) const override {
    Parcels<std::uint8_t> outgoing;
    auto next = after.begin();
    for (const Origin& origin : origins_) {
      outgoing.push_back({origin.rank, Mask(next, next + origin.vertices)});
      next += origin.vertices;
    }
    const Parcels<std::uint8_t> incoming = comm.exchange(std::move(outgoing));
    std::vector<const std::uint8_t*> cursors(comm.size());
    for (const auto& parcel : incoming) cursors[parcel.rank] = parcel.items.data();
    Mask before(blocks_.size());
    for (std::size_t v = 0; v < blocks_.size(); ++v) before[v] = *cursors[blocks_[v]]++;
    return before;
  }

 private:
  Blocks blocks_;
  std::vector<Origin> origins_;
};

struct RowHead {
  Weight weight;
  EdgeId degree;
};

// Sends the weights and degrees, and tells each sender the first new id of its vertices.
std::vector<GlobalId> move_heads(Communicator& comm, const Csr& rows, const Blocks& blocks,
                                 Csr& moved, std::vector<Origin>& origins) {
  std::vector<Buffer<RowHead>> heads(comm.size());
  std::vector<std::size_t> counts(comm.size(), 0);
  for (const int block : blocks) ++counts[block];
  for (int rank = 0; rank < comm.size(); ++rank) heads[rank].reserve(counts[rank]);
  for (LocalId v = 0; v < rows.vertices(); ++v) {
    check_interrupt_at(v);
    heads[blocks[v]].push_back({rows.weights[v], rows.offsets[v + 1] - rows.offsets[v]});
  }
  const Parcels<RowHead> arrived = comm.exchange(std::move(heads));
  std::int64_t count = 0;
  for (const auto& parcel : arrived) count += static_cast<std::int64_t>(parcel.items.size());
  moved.distribution.starts = comm.running_totals(count);
  moved.weights.reserve(count);
  moved.offsets.reserve(count + 1);

  Parcels<GlobalId> replies;
  for (const auto& parcel : arrived) {
    origins.push_back({parcel.rank, static_cast<std::int64_t>(parcel.items.size())});
    replies.push_back({parcel.rank, {moved.distribution.starts[comm.rank()] + moved.vertices()}});
    for (const RowHead& head : parcel.items) {
      moved.weights.push_back(head.weight);
      moved.offsets.push_back(moved.offsets.back() + head.degree);
    }
  }
  std::vector<GlobalId> first_ids(comm.size(), 0);
  for (const auto& reply : comm.exchange(std::move(replies)))
    first_ids[reply.rank] = reply.items[0];
  return first_ids;
}

template <class Ids>
void move_neighbours(Communicator& comm, const LocalGraph& graph, const Blocks& blocks,
                     std::vector<GlobalId> next_ids, Ids& neighbours) {
  Ids new_ids(graph.size());
  std::vector<std::size_t> arcs(comm.size(), 0);
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    new_ids[v] = static_cast<typename Ids::value_type>(next_ids[blocks[v]]++);
    arcs[blocks[v]] += graph.neighbours(v).size();
  }
  graph.update_ghosts(comm, new_ids);

  std::vector<Ids> outgoing(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank)
    outgoing[rank].resize(std::exchange(arcs[rank], 0));
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v);
    auto* next = outgoing[blocks[v]].data() + arcs[blocks[v]];
    for (const LocalId u : graph.neighbours(v)) *next++ = new_ids[u];
    arcs[blocks[v]] += graph.neighbours(v).size();
  }
  neighbours = join(comm.exchange(std::move(outgoing)));
}

}  // namespace

Blocks even_ranges(Communicator& comm, const Csr& rows, int ranks) {
  const std::vector<std::int64_t> totals = comm.running_totals(load_of(rows));
  const std::int64_t share = (totals.back() / ranks) + 1;
  Blocks blocks(rows.vertices());
  for (LocalId v = 0; v < rows.vertices(); ++v) {
    check_interrupt_at(v);
    const std::int64_t middle = totals[comm.rank()] + v + rows.offsets[v] + (load_of(rows, v) / 2);
    blocks[v] = static_cast<int>(middle / share);
  }
  return blocks;
}

Redistributed redistribute(Communicator& comm, const LocalGraph& graph, Blocks blocks) {
  if (blocks.size() != graph.locals()) {
    throw InputError("rank " + std::to_string(comm.rank()) + " has " +
                     std::to_string(blocks.size()) + " blocks for " +
                     std::to_string(graph.locals()) + " vertices");
  }
  for (const int block : blocks) {
    if (block >= 0 && block < comm.size()) continue;
    throw InputError("the partition names block " + std::to_string(block) +
                     ", but the ranks are 0 to " + std::to_string(comm.size() - 1));
  }
  Redistributed result;
  std::vector<Origin> origins;
  std::vector<GlobalId> first_ids = move_heads(comm, graph.rows(), blocks, result.rows, origins);
  result.rows.neighbours = ids_for(result.rows.distribution.total());
  std::visit(
      [&](auto& neighbours) {
        move_neighbours(comm, graph, blocks, std::move(first_ids), neighbours);
      },
      result.rows.neighbours);
  result.way_back = std::make_unique<WayBack>(std::move(blocks), std::move(origins));
  return result;
}

}  // namespace disredu
