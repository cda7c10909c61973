#include "partition/breadth_first.hpp"

#include "base/interrupt.hpp"
#include "partition/tuning.hpp"

namespace disredu {
namespace {

using tuning::randomness::kMostLevels;

}  // namespace

BreadthFirst::BreadthFirst(Communicator& comm, const LocalGraph& graph)
    : comm_(comm), graph_(graph), levels_(graph.locals(), 0) {
  std::int64_t bid = -1;
  LocalId root = kNoVertex;
  for (LocalId v = 0; v < graph.locals(); ++v) {
    const std::int64_t own = (load_of(graph.rows(), v) * comm.size()) + comm.rank();
    if (own <= bid) continue;
    bid = own;
    root = v;
  }
  if (comm.max(bid) == bid && root != kNoVertex) reach(root);
}

void BreadthFirst::reach(LocalId v) {
  if (levels_[v] == 0) {
    levels_[v] = level_;
    reached_.push_back(v);
  } else if (levels_[v] + 1 == level_) {
    ++odd_arcs_;
  }
}

// Follows the arcs of the last level, and returns its size over all ranks.
BreadthFirst::Size BreadthFirst::advance() {
  const Buffer<LocalId> frontier = std::exchange(reached_, {});
  ++level_;
  odd_arcs_ = 0;
  std::int64_t arcs = 0;
  Parcels<LocalId> outgoing;
  if (!frontier.empty()) {
    outgoing.reserve(graph_.peers().size());
    for (const Peer& peer : graph_.peers()) outgoing.push_back({peer.rank, {}});
  }
  for (std::size_t i = 0; i < frontier.size(); ++i) {
    check_interrupt_at(i);
    for (const LocalId u : graph_.neighbours(frontier[i])) {
      ++arcs;
      if (u < graph_.locals()) {
        reach(u);
      } else {
        outgoing[graph_.peer_of(u)].items.push_back(graph_.id_on_owner(u));
      }
    }
  }
  comm_.count_work(arcs);
  for (const Parcel<LocalId>& parcel : comm_.exchange(std::move(outgoing))) {
    for (const LocalId v : parcel.items) reach(v);
  }
  const Tally total = comm_.reduce({{static_cast<std::int64_t>(frontier.size()), arcs, odd_arcs_}});
  return {total.sum[0], total.sum[1], total.sum[2]};
}

std::optional<double> BreadthFirst::odd_arcs_over_chance() {
  const auto all_arcs = static_cast<double>(comm_.sum(graph_.rows().arcs()));
  for (double least = 1; level_ < kMostLevels; least *= tuning::randomness::kLeastGrowth) {
    const Size last = advance();
    if (static_cast<double>(last.vertices) < least) break;
    // One arc of each vertex leads back.
    const auto onward = static_cast<double>(last.arcs - last.vertices);
    const double by_chance = onward * onward / (1 + all_arcs);
    if (by_chance >= tuning::randomness::kTellingOddArcs)
      return static_cast<double>(last.odd_arcs) / by_chance;
  }
  return std::nullopt;
}

void BreadthFirst::finish() {
  while (level_ < kMostLevels && advance().vertices > 0) {
  }
}

}  // namespace disredu
