#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "base/buffer.hpp"
#include "base/types.hpp"
#include "graph/csr.hpp"
#include "reduce/rule.hpp"

namespace disredu {

enum class Method : std::uint8_t { kGreedy, kReduceAndGreedy, kReduceAndPeel, kAuto };

// Which vertex peeling gives up first: the highest w(N(v)) / w(v)^(3/8), or the paper's
// highest w(N(v)) - w(v).
enum class Rating : std::uint8_t { kRatio, kDifference };

inline constexpr int kMaxSubproblemSize = 32;
inline constexpr std::int64_t kMaxBufferBytes = std::int64_t{1} << 28;

// The same on every rank.
struct Options {
  Method method = Method::kReduceAndPeel;
  bool asynchronous = true;
  std::uint64_t seed = 0;
  std::optional<double> time_limit_seconds;

  RuleSet rules = kPaperRules;
  // Whether the cheapest rules first run in passes over the input, where enough of it is ready.
  bool sweep = true;
  int subproblem_size = 10;
  // Whether rules may touch the border in the ways that go beyond the paper's Meta Rule.
  bool wide_border = true;
  Rating rating = Rating::kRatio;

  // The work of Method::kAuto's search before it turns to any time limit, in adjacency entries per
  // rank; by default in proportion to the graph.
  std::optional<std::int64_t> search_budget;

  // The asynchronous queue sends a buffer once it holds this much, and polls after this many
  // adjacency entries' worth of work.
  std::int64_t buffer_bytes = 8192;
  std::int64_t poll_interval = 16384;

  // Whether an input that is spread unevenly is first cut anew into ranges of equal edge count.
  bool rebalance = true;
  bool regroup = true;
  // The most vertices plus adjacency entries that regrouping may put on one rank; by default the
  // larger of 2^22 and twice an even share of the input.
  std::optional<std::int64_t> regroup_limit;
  bool partition = false;
  double imbalance = 0.03;
};

struct Progress {
  std::string_view phase;
  std::int64_t vertices_left;
  Weight best_weight;
};

// A whole graph on one rank, for a sequential partitioner.
struct CoarseGraph {
  Buffer<std::int64_t> offsets;
  Buffer<std::int64_t> neighbours;
  Buffer<std::int64_t> edge_weights;
  Buffer<std::int64_t> vertex_weights;
};

// Each may be empty, and each may throw.
struct Hooks {
  // Asked about 20 times a second. Once it is true on any rank, all finish a valid solution as
  // fast as they can.
  std::function<bool()> should_stop;
  // Called a few times a second, with global figures; vertices_left is estimated between rounds.
  std::function<void(const Progress&)> progress;
  // Set on all ranks or none. Called on all together during a long search, at most once an
  // interval, with a verified improvement over the caller's rows.
  std::function<void(const Mask&, Weight)> checkpoint;
  double checkpoint_interval_seconds = 60;
  // Needed for Options::partition. Called on rank 0; returns a block for each vertex.
  std::function<std::vector<int>(const CoarseGraph&, int blocks, double imbalance)> partitioner;
};

// Optional inputs with one entry per row of the graph. Each is set on all ranks or on none.
struct Hints {
  // An independent set; the result is never lighter.
  std::optional<Mask> initial;
  // The rank that shall work on each vertex.
  std::optional<Buffer<int>> blocks;
};

}  // namespace disredu
