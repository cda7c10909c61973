#include "partition/multilevel.hpp"

#include <stdexcept>

#include "comm/ask.hpp"
#include "partition/level.hpp"

namespace disredu {
namespace {

// Blocks can only be balanced as finely as their clusters.
constexpr std::int64_t kClustersPerBlock = 48;
constexpr std::int64_t kSmallVertexCount = 4096;
constexpr double kUsefulShrinkage = 0.9;

// Each row as its load, its length, and pairs of neighbour and edge weight.
CoarseGraph gather_on_first_rank(Communicator& comm, const Level& level) {
  const LocalGraph& graph = level.graph();
  Parcels<std::int64_t> outgoing(1, {0, {}});
  Buffer<std::int64_t>& flat = outgoing[0].items;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    const Span<const LocalId> row = graph.neighbours(v);
    flat.insert(flat.end(), {level.load(v), static_cast<std::int64_t>(row.size())});
    for (std::size_t i = 0; i < row.size(); ++i) {
      flat.insert(flat.end(),
                  {graph.global_id(row[i]), static_cast<std::int64_t>(level.edge_weight(v, i))});
    }
  }
  CoarseGraph whole;
  whole.offsets.push_back(0);
  for (const auto& parcel : comm.exchange(std::move(outgoing))) {
    for (auto item = parcel.items.begin(); item != parcel.items.end();) {
      whole.vertex_weights.push_back(*item++);
      whole.offsets.push_back(whole.offsets.back() + *item++);
      while (static_cast<std::int64_t>(whole.neighbours.size()) < whole.offsets.back()) {
        whole.neighbours.push_back(*item++);
        whole.edge_weights.push_back(*item++);
      }
    }
  }
  return whole;
}

Blocks split_coarsest(Communicator& comm, const Level& level, int blocks, const Splitter& split) {
  const CoarseGraph whole = gather_on_first_rank(comm, level);
  const std::vector<GlobalId>& starts = level.graph().rows().distribution.starts;
  Parcels<int> outgoing;
  if (!whole.vertex_weights.empty()) {
    comm.count_work(kPassesToSplit * static_cast<std::int64_t>(whole.neighbours.size()));
    const std::vector<int> all = split_checked(split, whole, blocks);
    for (int rank = 0; rank < comm.size(); ++rank) {
      outgoing.push_back(
          {rank, Blocks(all.begin() + starts[rank], all.begin() + starts[rank + 1])});
    }
  }
  return join(comm.exchange(std::move(outgoing)));
}

}  // namespace

std::vector<int> split_checked(const Splitter& split, const CoarseGraph& graph, int blocks) {
  std::vector<int> all = split(graph);
  const auto is_block = [&](int block) { return block >= 0 && block < blocks; };
  if (all.size() != graph.vertex_weights.size() || !std::all_of(all.begin(), all.end(), is_block)) {
    throw std::runtime_error("the partitioner did not return a valid block for each vertex");
  }
  return all;
}

std::optional<Blocks> partition_multilevel(Communicator& comm, const LocalGraph& graph,
                                           const PartitionGoal& goal, const Splitter& split) {
  const Level finest(graph);
  std::vector<Contraction> hierarchy;
  const auto coarsest = [&]() -> const Level& {
    return hierarchy.empty() ? finest : *hierarchy.back().coarse;
  };
  const auto vertex_count = [&] { return coarsest().graph().rows().distribution.total(); };
  const auto fits = [&] {
    return comm.sum(load_of(coarsest().graph().rows())) <= goal.gather_limit;
  };

  const std::int64_t max_load = std::max<std::int64_t>(goal.capacity / kClustersPerBlock, 1);
  while (!fits() || vertex_count() > kSmallVertexCount) {
    const auto before = static_cast<double>(vertex_count());
    const Buffer<GlobalId> labels =
        find_clusters(comm, coarsest(), max_load, goal.seed + hierarchy.size());
    hierarchy.push_back(contract(comm, coarsest(), labels, max_load));
    if (static_cast<double>(vertex_count()) > kUsefulShrinkage * before) break;
  }
  if (!fits()) return std::nullopt;

  Blocks blocks = split_coarsest(comm, coarsest(), goal.blocks, split);
  while (!hierarchy.empty()) {
    refine(comm, coarsest(), goal.capacity, blocks);
    const LocalGraph& coarse = coarsest().graph();
    const auto owner_of = [&](GlobalId id) { return coarse.rows().distribution.owner(id); };
    blocks = ask(comm, hierarchy.back().coarse_ids, owner_of,
                 [&](GlobalId id) { return blocks[id - coarse.first()]; });
    hierarchy.pop_back();
  }
  refine(comm, finest, goal.capacity, blocks);
  return blocks;
}

}  // namespace disredu
