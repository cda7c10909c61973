#include "partition/redistribution.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "partition/way_back.hpp"

namespace disredu {
namespace {

std::vector<Stretch> stretches_of(const Blocks& blocks) {
  std::vector<Stretch> stretches;
  for (LocalId v = 0; v < blocks.size(); ++v) {
    if (v == 0 || blocks[v] != blocks[v - 1]) stretches.push_back({blocks[v], v, v});
    ++stretches.back().end;
  }
  return stretches;
}

struct RowHead {
  Weight weight;
  EdgeId degree;
};

// Sends the weights and degrees, and tells each sender the first new id of its vertices.
std::vector<GlobalId> move_heads(Communicator& comm, const Csr& rows, const Blocks& blocks,
                                 Csr& moved, Starts& starts) {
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
    starts[parcel.rank + 1] = static_cast<std::int64_t>(parcel.items.size());
    replies.push_back({parcel.rank, {moved.distribution.starts[comm.rank()] + moved.vertices()}});
    for (const RowHead& head : parcel.items) {
      moved.weights.push_back(head.weight);
      moved.offsets.push_back(moved.offsets.back() + head.degree);
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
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

Step redistribute(Communicator& comm, const LocalGraph& graph, const Blocks& blocks) {
  comm.count_work(graph.rows().arcs());
  Step result;
  Starts starts(comm.size() + 1, 0);
  std::vector<GlobalId> first_ids = move_heads(comm, graph.rows(), blocks, result.rows, starts);
  result.rows.neighbours = ids_for(result.rows.distribution.total());
  std::visit(
      [&](auto& neighbours) {
        move_neighbours(comm, graph, blocks, std::move(first_ids), neighbours);
      },
      result.rows.neighbours);
  result.way_back = std::make_unique<WayBack>(stretches_of(blocks), std::move(starts));
  return result;
}

}  // namespace disredu
