#pragma once

#include <functional>
#include <optional>

#include "partition/redistribution.hpp"
#include "partition/settings.hpp"

namespace disredu {

struct PartitionGoal {
  int blocks;
  // The most load that a block should get.
  std::int64_t capacity;
  // The most load that the coarsest graph may put on rank 0.
  std::int64_t gather_limit;
  std::uint64_t seed;
};

// About how often rank 0 reads the edges of a graph that it splits.
inline constexpr std::int64_t kPassesToSplit = 6;

using Splitter = std::function<std::vector<int>(const CoarseGraph&)>;

// Throws unless `split` gives each vertex one of the blocks.
std::vector<int> split_checked(const Splitter& split, const CoarseGraph& graph, int blocks);

// Collective. Contracts clusters until the graph is small, lets `split` partition that on rank 0,
// and refines the blocks on the way back. Returns nothing if the graph will not become small
// enough.
std::optional<Blocks> partition_multilevel(Communicator& comm, const LocalGraph& graph,
                                           const PartitionGoal& goal, const Splitter& split);

// Small clusters of vertices, from which blocks can be put together again and again.
struct Clusters {
  // Empty but on rank 0.
  CoarseGraph graph;
  // For the local vertices and the ghosts.
  Blocks of_vertex;
};

// Collective. Returns nothing if their graph will not become small enough.
std::optional<Clusters> find_cells(Communicator& comm, const LocalGraph& graph,
                                   const PartitionGoal& goal);

// Blocks of even load, grown one after the other around the vertex `centre`.
std::vector<int> grow_blocks(const CoarseGraph& graph, int blocks, std::size_t centre);

// Keeps connected components whole where they fit, and cuts the others by growing regions.
std::vector<int> pack_components(const CoarseGraph& graph, int blocks, std::int64_t capacity);

// Moves vertices to the block that most of their edges lead to, while that has room. Returns the
// largest load.
std::int64_t polish(const CoarseGraph& graph, int blocks, std::int64_t capacity,
                    std::vector<int>& assigned);

// Moves vertices out of the blocks that pass the limit, to the neighbouring block that has room and
// pulls most. Returns whether none passes it then.
bool relieve(const CoarseGraph& graph, int blocks, std::int64_t limit, std::vector<int>& assigned);

}  // namespace disredu
