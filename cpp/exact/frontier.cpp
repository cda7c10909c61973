#include "exact/frontier.hpp"

#include <numeric>

#include "base/bit_set.hpp"
#include "base/interrupt.hpp"

namespace disredu {
namespace {

// A vertex has a slot from when a neighbour is decided until it is itself.
using Slots = BitSet<4>;
constexpr LocalId kSlotCount = 256;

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
      if (frontier.size() >= kSlotCount) return std::nullopt;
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
  std::vector<LocalId> slots(graph.locals(), kNoVertex);
  std::vector<LocalId> free_slots(kSlotCount);
  std::iota(free_slots.begin(), free_slots.end(), 0);
  const auto slot_of = [&](LocalId v) {
    if (slots[v] == kNoVertex) {
      slots[v] = free_slots.back();
      free_slots.pop_back();
    }
    return slots[v];
  };
  Mask is_decided(graph.locals(), 0);
  std::vector<Slots> states(1);
  std::vector<std::pair<decltype(Slots::words), LocalId*>> arcs;
  std::size_t nodes = 0;
  for (const LocalId v : diagram.order) {
    check_interrupt_at(diagram.layers.size(), states.size());
    nodes += states.size();
    if (nodes > most_nodes) return std::nullopt;
    const LocalId own = slot_of(v);
    Slots rivals;
    for (const LocalId u : graph.neighbours(v)) {
      if (!is_decided[u]) rivals.add(slot_of(u));
    }
    std::vector<Node>& layer = diagram.layers.emplace_back(states.size(), Node{0, kNoVertex});
    arcs.clear();
    for (std::size_t i = 0; i < states.size(); ++i) {
      Slots state = states[i];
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
    is_decided[v] = 1;
    free_slots.push_back(own);
  }
  return diagram;
}

}  // namespace disredu
