#include "partition/multilevel.hpp"

#include <numeric>
#include <stdexcept>

#include "comm/ask.hpp"
#include "partition/level.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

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

// A graph, and ever smaller ones whose vertices are its clusters. Its functions are collective.
class Hierarchy {
 public:
  explicit Hierarchy(const LocalGraph& graph) : finest_(graph) {}

  [[nodiscard]] bool is_finest() const { return steps_.empty(); }
  [[nodiscard]] const Level& coarsest() const {
    return is_finest() ? finest_ : *steps_.back().coarse;
  }

  // Returns whether rank 0 may gather the coarsest graph.
  bool coarsen(Communicator& comm, const PartitionGoal& goal) {
    const auto vertex_count = [&] { return coarsest().graph().rows().distribution.total(); };
    const auto fits = [&] {
      return comm.sum(load_of(coarsest().graph().rows())) <= goal.gather_limit;
    };
    const std::int64_t max_load =
        std::max<std::int64_t>(goal.capacity / tuning::multilevel::kClustersPerBlock, 1);
    while (!fits() || vertex_count() > tuning::multilevel::kSmallVertexCount) {
      const auto before = static_cast<double>(vertex_count());
      const Buffer<GlobalId> labels =
          find_clusters(comm, coarsest(), max_load, goal.seed + steps_.size());
      steps_.push_back(contract(comm, coarsest(), labels, max_load));
      if (static_cast<double>(vertex_count()) > tuning::multilevel::kUsefulCoarsening * before)
        break;
    }
    return fits();
  }

  // Drops the coarsest graph, and gives each vertex of the next one the value of its cluster.
  Blocks uncoarsen(Communicator& comm, const Blocks& values) {
    const LocalGraph& coarse = coarsest().graph();
    const auto owner_of = [&](GlobalId id) { return coarse.rows().distribution.owner(id); };
    Blocks finer = ask(comm, steps_.back().coarse_ids, owner_of,
                       [&](GlobalId id) { return values[id - coarse.first()]; });
    steps_.pop_back();
    return finer;
  }

 private:
  Level finest_;
  std::vector<Contraction> steps_;
};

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
  Hierarchy levels(graph);
  if (!levels.coarsen(comm, goal)) return std::nullopt;
  Blocks blocks = split_coarsest(comm, levels.coarsest(), goal.blocks, split);
  refine(comm, levels.coarsest(), goal.capacity, blocks);
  while (!levels.is_finest()) {
    blocks = levels.uncoarsen(comm, blocks);
    refine(comm, levels.coarsest(), goal.capacity, blocks);
  }
  return blocks;
}

std::optional<Clusters> find_cells(Communicator& comm, const LocalGraph& graph,
                                   const PartitionGoal& goal) {
  Hierarchy levels(graph);
  if (!levels.coarsen(comm, goal)) return std::nullopt;
  const LocalGraph& coarse = levels.coarsest().graph();
  Clusters cells = {gather_on_first_rank(comm, levels.coarsest()), Blocks(coarse.locals())};
  std::iota(cells.of_vertex.begin(), cells.of_vertex.end(), static_cast<int>(coarse.first()));
  while (!levels.is_finest()) cells.of_vertex = levels.uncoarsen(comm, cells.of_vertex);
  cells.of_vertex.resize(graph.size());
  graph.update_ghosts(comm, cells.of_vertex);
  return cells;
}

}  // namespace disredu
