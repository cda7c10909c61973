#include "reduce/min_cut.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/bits.hpp"
#include "base/prefetch.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

constexpr std::uint32_t kUnreachable = UINT32_MAX;
// Records, arcs and neighbours' records are fetched in turn, this many queue places apart.
constexpr std::size_t kFetchAhead = 8;
constexpr std::size_t kMostPrefetchedArcs = 16;

// Left vertices supply their weight and right ones demand theirs. An edge carries any amount to the
// right, and can send back what it has carried. A vertex of either side may be left with too much
// or too little: that changes every cut by the same amount.
class Pseudoflow {
 public:
  using MayGoOn = std::function<bool(std::int64_t)>;

  explicit Pseudoflow(const BipartiteGraph& graph)
      : left_count_(static_cast<LocalId>(graph.left_offsets.size() - 1)),
        nodes_(graph.weights.size() + 1, Node{}),
        arcs_(2 * graph.right_neighbours.size()),
        flows_(graph.right_neighbours.size(), 0) {
    order_.reserve(size());
    const auto for_each_edge = [&](auto visit) {
      for (LocalId v = 0; v < left_count_; ++v) {
        for (std::uint32_t e = graph.left_offsets[v]; e < graph.left_offsets[v + 1]; ++e) {
          visit(v, graph.right_neighbours[e], e);
          visit(graph.right_neighbours[e], v, e);
        }
      }
    };
    Buffer<std::uint32_t> next(size() + 1, 0);
    for_each_edge([&](LocalId from, LocalId, std::uint32_t) { ++next[from + 1]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (LocalId v = 0; v <= size(); ++v) nodes_[v].first_arc = next[v];
    for (LocalId v = 0; v < size(); ++v)
      nodes_[v].excess = graph.weights[v] * (is_left(v) ? 1 : -1);
    for_each_edge(
        [&](LocalId from, LocalId to, std::uint32_t e) { arcs_[next[from]++] = {to, e}; });
    spread_evenly(graph.weights);
  }

  std::optional<Mask> solve(const MayGoOn& may_go_on) {
    for (std::size_t before = SIZE_MAX; may_go_on(work_);) {
      const std::size_t left = cancel_along_forest();
      if (left == 0 ||
          left > std::exchange(before, left) / tuning::whole_graph_rules::kImbalancesPerLeft)
        break;
    }
    for (measure_distances(); !active_.empty(); measure_distances()) {
      if (!may_go_on(work_)) return std::nullopt;
      const auto end = work_ + static_cast<std::int64_t>(arcs_.size());
      for (std::size_t i = 0; i < active_.size() && work_ < end; ++i) {
        prefetch_ahead(active_, i);
        discharge(active_[i]);
      }
    }
    // No edge leads from a left vertex that is cut off from all demand to a right one that is not.
    Mask chosen(size());
    for (LocalId v = 0; v < size(); ++v)
      chosen[v] = is_left(v) == (nodes_[v].height == kUnreachable);
    return chosen;
  }

 private:
  struct Node {
    Weight excess;  // negative for unmet demand
    std::uint32_t first_arc;
    std::uint32_t height;
  };
  struct Arc {
    LocalId to;
    std::uint32_t edge;
  };

  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(nodes_.size() - 1); }
  [[nodiscard]] bool is_left(LocalId v) const { return v < left_count_; }
  [[nodiscard]] bool can_send(LocalId from, const Arc& arc) const {
    return is_left(from) || flows_[arc.edge] > 0;
  }
  [[nodiscard]] Span<const Arc> arcs_of(LocalId v) const {
    return {arcs_.data() + nodes_[v].first_arc, arcs_.data() + nodes_[v + 1].first_arc};
  }
  Span<const Arc> scan(LocalId v) {
    work_ += 1 + static_cast<std::int64_t>(arcs_of(v).size());
    return arcs_of(v);
  }

  // Sends up to `most`, as far as the edge allows.
  void send(LocalId from, const Arc& arc, Weight most) {
    const Weight amount = is_left(from) ? most : std::min(most, flows_[arc.edge]);
    flows_[arc.edge] += is_left(from) ? amount : -amount;
    nodes_[arc.to].excess += amount;
    nodes_[from].excess -= amount;
  }

  void prefetch_ahead(const Buffer<LocalId>& queue, std::size_t i) const {
    if (i + (3 * kFetchAhead) >= queue.size()) return;
    prefetch_memory(&nodes_[queue[i + (3 * kFetchAhead)]]);
    prefetch_memory(arcs_of(queue[i + (2 * kFetchAhead)]).begin());
    const Span<const Arc> arcs = arcs_of(queue[i + kFetchAhead]);
    for (std::size_t j = 0; j < std::min(arcs.size(), kMostPrefetchedArcs); ++j) {
      prefetch_memory(&nodes_[arcs[j].to]);
      prefetch_memory(&flows_[arcs[j].edge]);
    }
  }

  // Gives each edge what both its ends could give all their edges, so it can carry either way.
  void spread_evenly(const Buffer<Weight>& weights) {
    const auto share_of = [&](LocalId v) {
      return weights[v] / static_cast<Weight>(arcs_of(v).size());
    };
    for (LocalId v = 0; v < left_count_; ++v) {
      for (const Arc& arc : scan(v)) send(v, arc, std::min(share_of(v), share_of(arc.to)));
    }
  }

  // Where weights change smoothly, small imbalances of both signs lie everywhere and belong to
  // others far away. Push-relabel would meet them one layer for each pass over the graph. This
  // sweeps them together along a spanning forest of the edges that carry most. Returns how many
  // vertices are still out of balance.
  std::size_t cancel_along_forest();

  // Sets each height to the distance from unmet demand, and lists the vertices that can feed it,
  // farthest first.
  void measure_distances() {
    order_.clear();
    active_.clear();
    for (LocalId v = 0; v < size(); ++v) {
      nodes_[v].height = nodes_[v].excess < 0 ? 0 : kUnreachable;
      if (nodes_[v].excess < 0) order_.push_back(v);
    }
    for (std::size_t i = 0; i < order_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
      prefetch_ahead(order_, i);
      const LocalId v = order_[i];
      if (nodes_[v].excess > 0) active_.push_back(v);
      for (const Arc& arc : scan(v)) {
        if (nodes_[arc.to].height != kUnreachable || !can_send(arc.to, arc)) continue;
        nodes_[arc.to].height = nodes_[v].height + 1;
        order_.push_back(arc.to);
      }
    }
    std::reverse(active_.begin(), active_.end());
  }

  void discharge(LocalId v) {
    Node& node = nodes_[v];
    std::uint32_t lowest = kUnreachable;
    for (const Arc& arc : scan(v)) {
      if (!can_send(v, arc)) continue;
      const Node& other = nodes_[arc.to];
      if (other.height >= node.height) {
        lowest = std::min(lowest, other.height);
        continue;
      }
      const bool was_idle = other.excess <= 0;
      send(v, arc, node.excess);
      if (was_idle && other.excess > 0) active_.push_back(arc.to);
      if (node.excess == 0) return;
    }
    node.height = lowest < size() ? lowest + 1 : kUnreachable;
    if (node.height != kUnreachable) active_.push_back(v);
  }

  LocalId left_count_;
  Buffer<Node> nodes_;  // and one more, where the last list ends
  Buffer<Arc> arcs_;
  Buffer<Weight> flows_;
  Buffer<LocalId> order_;
  Buffer<LocalId> active_;
  std::int64_t work_ = 0;
};

std::size_t Pseudoflow::cancel_along_forest() {
  // Prim's algorithm, with flows that have the same leading bit counting as equal.
  struct Link {
    LocalId child;
    Arc up;
  };
  std::array<Buffer<Link>, 64> frontier;
  std::array<std::size_t, 64> taken{};
  Bits waiting = 0;
  Buffer<Link> forest;
  forest.reserve(size());
  std::vector<bool> is_reached(size(), false);
  const auto reach = [&](LocalId v) {
    is_reached[v] = true;
    for (const Arc& arc : scan(v)) {
      if (is_reached[arc.to] || flows_[arc.edge] == 0) continue;
      const int bucket = __builtin_clzll(flows_[arc.edge]);
      frontier[bucket].push_back({arc.to, {v, arc.edge}});
      waiting |= only(bucket);
    }
  };
  for (LocalId root = 0; root < size(); ++root) {
    if (!is_reached[root]) reach(root);
    while (waiting != 0) {
      const int bucket = lowest(waiting);
      const Link link = frontier[bucket][taken[bucket]++];
      if (const std::size_t ahead = taken[bucket] + kFetchAhead;
          ahead + kFetchAhead < frontier[bucket].size()) {
        prefetch_memory(&nodes_[frontier[bucket][ahead + kFetchAhead].child]);
        prefetch_memory(arcs_of(frontier[bucket][ahead].child).begin());
        prefetch_memory(&flows_[frontier[bucket][ahead].up.edge]);
      }
      if (taken[bucket] == frontier[bucket].size()) {
        frontier[bucket].clear();
        taken[bucket] = 0;
        waiting ^= only(bucket);
      }
      if (is_reached[link.child]) continue;
      forest.push_back(link);
      reach(link.child);
    }
  }
  for (auto link = forest.rbegin(); link != forest.rend(); ++link) {
    if (forest.rend() - link > static_cast<std::ptrdiff_t>(2 * kFetchAhead)) {
      const Link& ahead = link[2 * kFetchAhead];
      prefetch_memory(&nodes_[ahead.child]);
      prefetch_memory(&nodes_[ahead.up.to]);
      prefetch_memory(&flows_[ahead.up.edge]);
    }
    const Weight excess = nodes_[link->child].excess;
    if (excess > 0) send(link->child, link->up, excess);
    if (excess < 0) send(link->up.to, {link->child, link->up.edge}, -excess);
  }
  return std::count_if(nodes_.begin(), nodes_.end(), [](const Node& v) { return v.excess != 0; });
}

}  // namespace

std::optional<Mask> solve_bipartite(const BipartiteGraph& graph,
                                    const std::function<bool(std::int64_t)>& may_go_on) {
  return Pseudoflow(graph).solve(may_go_on);
}

}  // namespace disredu
