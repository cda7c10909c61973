#include "reduce/min_cut.hpp"

#include <deque>
#include <numeric>

namespace disredu {
namespace {

constexpr std::uint32_t kUnreachable = UINT32_MAX;

// Left vertices supply their weight and right ones demand theirs. An edge carries any amount to the
// right, and can send back what it has carried.
class Preflow {
 public:
  explicit Preflow(const BipartiteGraph& graph)
      : left_count_(static_cast<LocalId>(graph.left_offsets.size() - 1)),
        excess_(graph.weights),
        offsets_(graph.weights.size() + 2, 0),
        arcs_(2 * graph.right_neighbours.size()),
        flows_(graph.right_neighbours.size(), 0) {
    for (LocalId v = left_count_; v < size(); ++v) excess_[v] = -excess_[v];
    const auto for_each_edge = [&](auto visit) {
      for (LocalId v = 0; v < left_count_; ++v) {
        for (std::uint32_t e = graph.left_offsets[v]; e < graph.left_offsets[v + 1]; ++e) {
          visit(v, graph.right_neighbours[e], e);
          visit(graph.right_neighbours[e], v, e);
        }
      }
    };
    for_each_edge([&](LocalId from, LocalId, std::uint32_t) { ++offsets_[from + 2]; });
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    for_each_edge([&](LocalId from, LocalId to, std::uint32_t edge) {
      arcs_[offsets_[from + 1]++] = {to, edge};
    });
  }

  std::optional<Mask> solve(const std::function<bool(std::int64_t)>& may_go_on) {
    for (measure_distances(); !active_.empty(); measure_distances()) {
      if (!may_go_on(work_)) return std::nullopt;
      const auto end = work_ + static_cast<std::int64_t>(arcs_.size());
      for (; !active_.empty() && work_ < end; active_.pop_front()) discharge(active_.front());
    }
    // No edge leads from a left vertex that is cut off from all demand to a right one that is not.
    Mask chosen(size());
    for (LocalId v = 0; v < size(); ++v) chosen[v] = is_left(v) == (heights_[v] == kUnreachable);
    return chosen;
  }

 private:
  struct Arc {
    LocalId to;
    std::uint32_t edge;
  };

  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(excess_.size()); }
  [[nodiscard]] bool is_left(LocalId v) const { return v < left_count_; }
  [[nodiscard]] bool can_send(LocalId from, const Arc& arc) const {
    return is_left(from) || flows_[arc.edge] > 0;
  }
  Span<const Arc> arcs_of(LocalId v) {
    work_ += 1 + offsets_[v + 1] - offsets_[v];
    return {arcs_.data() + offsets_[v], arcs_.data() + offsets_[v + 1]};
  }

  // Sets each height to the distance from unmet demand, and lists the vertices that can feed it.
  void measure_distances() {
    heights_.assign(size(), kUnreachable);
    active_.clear();
    Buffer<LocalId> order;
    for (LocalId v = left_count_; v < size(); ++v) {
      if (excess_[v] >= 0) continue;
      heights_[v] = 0;
      order.push_back(v);
    }
    for (std::size_t i = 0; i < order.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
      const LocalId v = order[i];
      if (excess_[v] > 0) active_.push_front(v);
      for (const Arc& arc : arcs_of(v)) {
        if (heights_[arc.to] != kUnreachable || !can_send(arc.to, arc)) continue;
        heights_[arc.to] = heights_[v] + 1;
        order.push_back(arc.to);
      }
    }
  }

  void discharge(LocalId v) {
    std::uint32_t lowest = kUnreachable;
    for (const Arc& arc : arcs_of(v)) {
      if (!can_send(v, arc)) continue;
      if (heights_[arc.to] >= heights_[v]) {
        lowest = std::min(lowest, heights_[arc.to]);
        continue;
      }
      const Weight amount = is_left(v) ? excess_[v] : std::min(excess_[v], flows_[arc.edge]);
      flows_[arc.edge] += is_left(v) ? amount : -amount;
      if (excess_[arc.to] <= 0 && excess_[arc.to] + amount > 0) active_.push_back(arc.to);
      excess_[arc.to] += amount;
      excess_[v] -= amount;
      if (excess_[v] == 0) return;
    }
    heights_[v] = lowest < size() ? lowest + 1 : kUnreachable;
    if (heights_[v] != kUnreachable) active_.push_back(v);
  }

  LocalId left_count_;
  Buffer<Weight> excess_;  // negative for unmet demand
  Buffer<std::uint32_t> offsets_;
  Buffer<Arc> arcs_;
  Buffer<Weight> flows_;
  Buffer<std::uint32_t> heights_;
  std::deque<LocalId> active_;
  std::int64_t work_ = 0;
};

}  // namespace

std::optional<Mask> solve_bipartite(const BipartiteGraph& graph,
                                    const std::function<bool(std::int64_t)>& may_go_on) {
  return Preflow(graph).solve(may_go_on);
}

}  // namespace disredu
