#include "exact/diagram.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "exact/slots.hpp"

namespace disredu {
namespace {

constexpr std::size_t kDiagramWords = 4;
using Barred = BitSet<kDiagramWords>;

// Next is the vertex of the frontier that adds least to it. Nothing if the slots run out.
std::optional<std::vector<LocalId>> narrow_order(const LocalGraph& graph) {
  std::vector<LocalId> unseen_neighbours(graph.locals());
  for (LocalId v = 0; v < graph.locals(); ++v) unseen_neighbours[v] = graph.neighbours(v).size();
  const auto adds_less = [&](LocalId a, LocalId b) {
    return unseen_neighbours[a] < unseen_neighbours[b];
  };
  std::vector<LocalId> starts(graph.locals());
  std::iota(starts.begin(), starts.end(), 0);
  std::stable_sort(starts.begin(), starts.end(), adds_less);
  Mask is_seen(graph.locals(), 0);
  std::vector<LocalId> frontier;
  const auto see = [&](LocalId v) {
    if (std::exchange(is_seen[v], 1)) return;
    frontier.push_back(v);
    for (const LocalId u : graph.neighbours(v)) --unseen_neighbours[u];
  };
  std::vector<LocalId> order;
  for (const LocalId start : starts) {
    for (see(start); !frontier.empty();) {
      const auto next = std::min_element(frontier.begin(), frontier.end(), adds_less);
      order.push_back(*next);
      frontier.erase(next);
      for (const LocalId u : graph.neighbours(order.back())) see(u);
      if (frontier.size() >= FrontierSlots<kDiagramWords>::kCount) return std::nullopt;
    }
  }
  return order;
}

}  // namespace

std::optional<FrontierDiagram> FrontierDiagram::of(const LocalGraph& graph,
                                                   std::size_t most_nodes) {
  std::optional<std::vector<LocalId>> order = narrow_order(graph);
  if (!order) return std::nullopt;
  FrontierDiagram diagram = {std::move(*order), {}};
  FrontierSlots<kDiagramWords> slots(graph);
  std::vector<Barred> states(1);
  std::vector<std::pair<decltype(Barred::words), LocalId*>> arcs;
  std::size_t nodes = 0;
  for (const LocalId v : diagram.order) {
    check_interrupt_at(diagram.layers.size(), states.size());
    nodes += states.size();
    if (nodes > most_nodes) return std::nullopt;
    const auto [own, rivals] = slots.decide(v);
    std::vector<Node>& layer = diagram.layers.emplace_back(states.size(), Node{0, kNoVertex});
    arcs.clear();
    for (std::size_t i = 0; i < states.size(); ++i) {
      Barred state = states[i];
      state.drop(own);
      arcs.emplace_back(state.words, &layer[i].without);
      if (state.words != states[i].words) continue;
      state |= rivals;
      arcs.emplace_back(state.words, &layer[i].with);
    }
    std::sort(arcs.begin(), arcs.end());
    states.clear();
    for (const auto& [words, target] : arcs) {
      if (states.empty() || states.back().words != words) states.push_back({words});
      *target = states.size() - 1;
    }
  }
  return diagram;
}

}  // namespace disredu
