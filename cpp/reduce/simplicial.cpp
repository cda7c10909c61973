#include "reduce/rules.hpp"

namespace disredu {

bool reduce_clique(Workspace& space, LocalId v) {
  WorkGraph& graph = space.graph;
  const Weight weight = graph[v].weight;
  const Span<const LocalId> clique = graph.neighbours(v);

  // Simplicial Vertex: v is the heaviest of its clique, so include it. At the border: a case of
  // Heavy Vertex.
  const auto is_heavier = [&](LocalId u) { return graph[u].weight > weight; };
  if (std::none_of(clique.begin(), clique.end(), is_heavier)) {
    return space.enabled(Rule::kSimplicialVertex) &&
           space.apply(Rule::kSimplicialVertex, [&] { space.include(v); });
  }

  // Simplicial Weight Transfer: a solution takes one vertex of the clique, v if no other, so each
  // neighbour is worth only what it has more than v. At the border: v has no ghost, and its
  // neighbours are only excluded or lowered.
  if (!space.enabled(Rule::kSimplicialWeightTransfer) || graph.at_border(v)) return false;
  return space.apply(Rule::kSimplicialWeightTransfer, [&] {
    space.totals.offset += weight;
    space.log->in_unless(v, clique);
    space.remove(v);
    for (const LocalId u : clique) {
      if (!is_heavier(u)) space.exclude(u);
    }
    for (const LocalId u : clique) {
      if (graph.alive(u)) space.lower(u, weight);
    }
  });
}

bool reduce_simplicial(Workspace& space, Neighbourhood& around) {
  if (around.least_degree < around.size()) return false;
  for (std::uint32_t i = 0; i + 1 < around.size(); ++i) {
    if (around.common_weight(i) + around.weights[i] < around.total) return false;
  }
  return reduce_clique(space, around.centre);
}

}  // namespace disredu
