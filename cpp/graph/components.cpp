#include "graph/components.hpp"

#include <numeric>

#include "base/interrupt.hpp"

namespace disredu {

Components::Components(const LocalGraph& graph) : members_(graph.locals()) {
  // Union-find, each tree rooted at its lowest vertex.
  Buffer<LocalId> parents(graph.locals());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](LocalId v) {
    while (parents[v] != v) v = parents[v] = parents[parents[v]];
    return v;
  };
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v, graph.neighbours(v).size());
    LocalId root = v;
    for (const LocalId u : graph.neighbours(v)) {
      if (u > v) continue;
      const LocalId other = root_of(u);
      parents[std::max(root, other)] = std::min(root, other);
      root = std::min(root, other);
    }
  }

  Buffer<std::uint32_t>& numbers = parents;
  starts_.assign(2, 0);
  for (LocalId v = 0; v < graph.locals(); ++v) {
    check_interrupt_at(v, graph.neighbours(v).size());
    if (parents[v] == v) {
      numbers[v] = count();
      whole_.push_back(true);
      starts_.push_back(0);
    } else {
      numbers[v] = numbers[parents[v]];
    }
    ++starts_[numbers[v] + 2];
    const Span<const LocalId> row = graph.neighbours(v);
    const auto is_ghost = [&](LocalId u) { return graph.is_ghost(u); };
    if (graph.ghosts() > 0 && std::any_of(row.begin(), row.end(), is_ghost)) {
      whole_[numbers[v]] = false;
    }
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (LocalId v = 0; v < graph.locals(); ++v) members_[starts_[numbers[v] + 1]++] = v;
}

}  // namespace disredu
