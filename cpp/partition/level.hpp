#pragma once

#include <memory>
#include <optional>

#include "partition/redistribution.hpp"

namespace disredu {

// One graph of the multilevel hierarchy. A vertex weighs the load of all that it stands for, an
// edge the number of edges.
class Level {
 public:
  explicit Level(const LocalGraph& finest) : graph_(&finest) {}
  // Collective. The rows' weights are the loads.
  Level(Communicator& comm, Csr rows, Buffer<float> edge_weights)
      : rows_(std::move(rows)), edge_weights_(std::move(edge_weights)) {
    graph_ = &own_graph_.emplace(comm, rows_);
  }

  [[nodiscard]] const LocalGraph& graph() const { return *graph_; }
  [[nodiscard]] std::int64_t load(LocalId v) const {
    return own_graph_ ? rows_.weights[v] : load_of(graph_->rows(), v);
  }
  // Of the i-th entry in v's row.
  [[nodiscard]] float edge_weight(LocalId v, std::size_t i) const {
    return own_graph_ ? edge_weights_[rows_.offsets[v] + i] : 1;
  }

 private:
  Csr rows_;
  Buffer<float> edge_weights_;
  std::optional<LocalGraph> own_graph_;
  const LocalGraph* graph_;
};

// Collective. Label propagation: for each local vertex, the global id that names its cluster.
// Vertices of more than half `max_load` stay alone.
Buffer<GlobalId> find_clusters(Communicator& comm, const Level& level, std::int64_t max_load,
                               std::uint64_t seed);

struct Contraction {
  std::unique_ptr<Level> coarse;
  // For each local vertex of the finer level, its global id in the coarse one.
  Buffer<GlobalId> coarse_ids;
};

// Collective. Merges each cluster into one vertex, or several if it is above `max_load`. A coarse
// graph that would be dense keeps only a sample of its edges.
Contraction contract(Communicator& comm, const Level& level, const Buffer<GlobalId>& labels,
                     std::int64_t max_load);

// Collective. Moves vertices to the block of most of their neighbours, while that has room.
void refine(Communicator& comm, const Level& level, std::int64_t capacity, Blocks& blocks);

// Collective. The most load that a rank would get.
std::int64_t largest_block(Communicator& comm, const Level& level, const Blocks& blocks);

}  // namespace disredu
