#include "exact/dense_search.hpp"
#include "exact/method.hpp"

namespace disredu {

std::optional<Buffer<LocalId>> branch_and_bound(const ExactTask& task) {
  constexpr std::size_t kMaxVertices = 512;
  const Span<const LocalId> component = task.component;
  if (component.size() > kMaxVertices) return std::nullopt;
  const bool has_gaps = !component.empty() && component[component.size() - 1] >= component.size();
  const auto place_of = [&](LocalId v) -> std::size_t {
    return has_gaps ? std::lower_bound(component.begin(), component.end(), v) - component.begin()
                    : v;
  };
  DenseGraph dense;
  dense.reset(component.size());
  Buffer<LocalId> best;
  Weight known_weight = 0;
  for (std::size_t i = 0; i < component.size(); ++i) {
    const LocalId v = component[i];
    dense.weights[i] = task.graph.rows().weights[v];
    for (const LocalId u : task.graph.neighbours(v)) dense.add_arc(i, place_of(u));
    if (!task.known[v]) continue;
    best.push_back(v);
    known_weight += dense.weights[i];
  }
  const DenseOutcome outcome = search_dense(dense, known_weight, task.budget, task.monitor);
  if (outcome.bound > outcome.weight) return std::nullopt;
  if (!outcome.members.empty()) best.clear();
  for (const LocalId i : outcome.members) best.push_back(component[i]);
  return best;
}

}  // namespace disredu
