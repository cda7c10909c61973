#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.hpp"
#include "generate/generate.hpp"
#include "generate/sampling.hpp"
#include "graph/build.hpp"

namespace disredu {
namespace {

constexpr double kEdgesPerCell = 256;

// The vertices form blocks whose number depends on the graph alone, and two blocks form a cell of
// the adjacency matrix. The owners of both blocks draw the cell's edges from the same stream.
template <class Id>
class GnmRows {
 public:
  GnmRows(GlobalId vertices, std::int64_t edges, std::uint64_t seed, GlobalId first, GlobalId last)
      : seed_(seed), first_(first), last_(last) {
    const auto wanted =
        static_cast<GlobalId>(std::sqrt(2.0 * static_cast<double>(edges) / kEdgesPerCell));
    // A block is never larger than a rank, so that the pairs of a cell can be counted in 64 bits.
    const GlobalId fewest = (vertices / kMaxVerticesPerRank) + 1;
    block_count_ = static_cast<int>(std::max(wanted, fewest));
    blocks_ = spread_evenly(vertices, block_count_);
    own_ = {blocks_.owner(first), blocks_.owner(last - 1) + 1};
    counts_.assign(static_cast<std::size_t>(own_.size()) * block_count_, 0);
    deal_triangle({0, block_count_}, edges, mix(seed, 0));
  }

  void fill(Buffer<EdgeId>& offsets, Buffer<Id>& neighbours) {
    // A cell on the diagonal gives two arcs for each edge.
    std::int64_t most_arcs = std::accumulate(counts_.begin(), counts_.end(), std::int64_t{0});
    for (int block = own_.begin; block < own_.end; ++block) most_arcs += count(block, block);
    neighbours.reserve(most_arcs);
    offsets.reserve(last_ - first_ + 1);
    for (int block = own_.begin; block < own_.end; ++block) {
      check_interrupt();
      arcs_.clear();
      for (int other = 0; other < block_count_; ++other) draw_cell(block, other);
      append_rows(block, offsets, neighbours);
    }
  }

 private:
  struct Blocks {
    int begin;
    int end;

    [[nodiscard]] int size() const { return end - begin; }
    [[nodiscard]] Blocks lower() const { return {begin, begin + (size() / 2)}; }
    [[nodiscard]] Blocks upper() const { return {begin + (size() / 2), end}; }
    [[nodiscard]] bool meets(Blocks other) const { return begin < other.end && other.begin < end; }
  };
  struct Arc {
    GlobalId from;
    GlobalId to;
  };

  [[nodiscard]] GlobalId vertices_in(Blocks blocks) const {
    return blocks_.starts[blocks.end] - blocks_.starts[blocks.begin];
  }
  [[nodiscard]] double pairs_between(Blocks a, Blocks b) const {
    return static_cast<double>(vertices_in(a)) * static_cast<double>(vertices_in(b));
  }
  std::int64_t& count(int own_block, int other) {
    return counts_[(static_cast<std::size_t>(own_block - own_.begin) * block_count_) + other];
  }

  void deal_triangle(Blocks blocks, std::int64_t edges, std::uint64_t node) {
    if (edges == 0 || !blocks.meets(own_)) return;
    if (blocks.size() == 1) {
      count(blocks.begin, blocks.begin) = edges;
      return;
    }
    Random random = stream(seed_, Purpose::kSplit, node);
    const double lower = pairs_among(vertices_in(blocks.lower()));
    const double upper = pairs_among(vertices_in(blocks.upper()));
    const double across = pairs_between(blocks.lower(), blocks.upper());
    const std::int64_t in_across = draw_hypergeometric(random, edges, across, lower + upper);
    const std::int64_t in_lower = draw_hypergeometric(random, edges - in_across, lower, upper);
    deal_rectangle(blocks.lower(), blocks.upper(), in_across, mix(node, 0));
    deal_triangle(blocks.lower(), in_lower, mix(node, 1));
    deal_triangle(blocks.upper(), edges - in_across - in_lower, mix(node, 2));
  }

  void deal_rectangle(Blocks a, Blocks b, std::int64_t edges, std::uint64_t node) {
    if (edges == 0 || (!a.meets(own_) && !b.meets(own_))) return;
    if (a.size() < b.size()) std::swap(a, b);
    if (a.size() == 1) {
      if (a.meets(own_)) count(a.begin, b.begin) = edges;
      if (b.meets(own_)) count(b.begin, a.begin) = edges;
      return;
    }
    Random random = stream(seed_, Purpose::kSplit, node);
    const std::int64_t in_lower = draw_hypergeometric(random, edges, pairs_between(a.lower(), b),
                                                      pairs_between(a.upper(), b));
    deal_rectangle(a.lower(), b, in_lower, mix(node, 0));
    deal_rectangle(a.upper(), b, edges - in_lower, mix(node, 1));
  }

  // Floyd's sampling of distinct numbers below `bound`.
  template <class Visit>
  void sample(Random& random, std::uint64_t wanted, std::uint64_t bound, Visit&& visit) {
    constexpr std::uint64_t kFree = UINT64_MAX;
    taken_.assign(std::size_t{4} << (63 - __builtin_clzll(wanted)), kFree);
    const auto take = [&](std::uint64_t number) {
      std::size_t slot = mix(number) & (taken_.size() - 1);
      while (taken_[slot] != kFree && taken_[slot] != number) {
        slot = (slot + 1) & (taken_.size() - 1);
      }
      return std::exchange(taken_[slot], number) == kFree;
    };
    for (std::uint64_t top = bound - wanted; top < bound; ++top) {
      std::uint64_t number = uniform_below(random, top + 1);
      if (!take(number)) take(number = top);
      visit(number);
    }
  }

  void draw_cell(int block, int other) {
    if (count(block, other) == 0) return;
    const int low = std::min(block, other);
    const int high = std::max(block, other);
    const auto rows = static_cast<std::uint64_t>(vertices_in({low, low + 1}));
    const auto columns = static_cast<std::uint64_t>(vertices_in({high, high + 1}));
    const auto keep = [&](GlobalId from, GlobalId to) {
      if (from >= first_ && from < last_) arcs_.push_back({from, to});
    };
    Random random = stream(seed_, Purpose::kContent, mix(low, high));
    const std::uint64_t pairs = low == high ? rows * (rows - 1) / 2 : rows * columns;
    sample(random, count(block, other), pairs, [&](std::uint64_t pair) {
      const std::uint64_t row = pair % rows;
      // On the diagonal, a pair is a vertex and a distance around the block.
      const std::uint64_t column = low == high ? (row + 1 + (pair / rows)) % rows : pair / rows;
      const GlobalId u = blocks_.starts[low] + static_cast<GlobalId>(row);
      const GlobalId v = blocks_.starts[high] + static_cast<GlobalId>(column);
      if (block == low) keep(u, v);
      if (block == high) keep(v, u);
    });
  }

  void append_rows(int block, Buffer<EdgeId>& offsets, Buffer<Id>& neighbours) {
    const GlobalId begin = std::max(blocks_.starts[block], first_) - first_;
    const GlobalId end = std::min(blocks_.starts[block + 1], last_) - first_;
    // Entry v + 1 is first the degree of v, then its write position, and at last its end.
    offsets.resize(end + 1, 0);
    for (const Arc& arc : arcs_) ++offsets[arc.from - first_ + 1];
    EdgeId position = offsets[begin];
    for (GlobalId v = begin; v < end; ++v) position += std::exchange(offsets[v + 1], position);
    neighbours.resize(position);
    for (const Arc& arc : arcs_) neighbours[offsets[arc.from - first_ + 1]++] = arc.to;
    for (GlobalId v = begin; v < end; ++v) {
      std::sort(neighbours.begin() + offsets[v], neighbours.begin() + offsets[v + 1]);
    }
  }

  std::uint64_t seed_;
  GlobalId first_;
  GlobalId last_;
  int block_count_;
  Distribution blocks_;
  Blocks own_{};
  // The edges of each cell that has one of this rank's blocks.
  Buffer<std::int64_t> counts_;
  Buffer<Arc> arcs_;
  std::vector<std::uint64_t> taken_;
};

}  // namespace

Csr generate_gnm(Communicator& comm, GlobalId vertices, std::int64_t edges, std::uint64_t seed) {
  require_feasible(vertices, static_cast<double>(edges), comm.size());
  Csr graph;
  graph.distribution = spread_evenly(vertices, comm.size());
  graph.neighbours = ids_for(vertices);
  const GlobalId first = graph.distribution.starts[comm.rank()];
  const GlobalId last = graph.distribution.starts[comm.rank() + 1];
  if (first == last) return graph;
  std::visit(
      [&](auto& ids) {
        using Id = typename std::decay_t<decltype(ids)>::value_type;
        GnmRows<Id>(vertices, edges, seed, first, last).fill(graph.offsets, ids);
      },
      graph.neighbours);
  graph.weights.assign(last - first, 1);
  return graph;
}

}  // namespace disredu
