#include "reduce/border.hpp"

namespace disredu {
namespace {

constexpr std::size_t kBatch = 16;

void send_weight(Workspace& space, LocalId v) {
  const Weight weight = space.graph[v].weight;
  space.outbox.begin_notice();
  for (const LocalId u : space.graph.entries(v)) {
    if (!space.graph.is_ghost(u) || !space.graph.alive(u)) continue;
    space.outbox.notify(space.local.peer_of(u),
                        {head(Record::kWeight, v), low_word(weight), high_word(weight)});
  }
}

// Hands a degree-one vertex to the owner of its neighbour. The record carries the weight, since
// an update for it may never be sent.
void send_move(Workspace& space, LocalId v) {
  const LocalId u = space.graph.neighbours(v)[0];
  const Weight weight = space.graph[v].weight;
  space.outbox.push(space.local.peer_of(u), {head(Record::kMoved, v), low_word(weight),
                                             high_word(weight), space.local.id_on_owner(u)});
  space.log->await(v);
  ++space.counters[Event::kMove];
  if (space.graph[v].has(flag::kTookMove)) ++space.counters[Event::kChainedMove];
  space.apply(Rule::kDegreeOne, [&] { space.remove(v); });
}

// Two adjacent proposals have equal weights and nothing else to lose, so either may stand.
void receive_proposal(Workspace& space, int source, LocalId ghost) {
  const Vertex& vertex = space.graph[ghost];
  if (vertex.alive()) {
    space.remove(ghost);
    space.exclude_neighbours(ghost);
  } else if (vertex.has(flag::kProposedAgainst) && source < space.local.rank()) {
    const auto loser = static_cast<LocalId>(vertex.around);
    space.log->decide(loser, false);
    space.totals.offset -= space.graph[loser].weight;
    ++space.counters[Event::kTieBreak];
  }
}

void resolve_crossing(Workspace& space, int source, Weight their_weight, LocalId u) {
  const Weight own_weight = space.graph[u].weight;
  const bool wins = wins_crossing(own_weight, space.local.rank(), their_weight, source);
  space.log->decide(u, wins);
  if (!wins) return;
  space.totals.offset += own_weight;
  ++space.counters[Event::kCrossingMove];
}

void receive_move(Workspace& space, int source, LocalId ghost, Weight weight, LocalId u) {
  const bool ghost_was_alive = space.graph.alive(ghost);
  if (ghost_was_alive) space.remove(ghost);
  if (space.log->is_awaited(u)) {
    resolve_crossing(space, source, weight, u);
    return;
  }
  space.log->answer(u, space.local.peer_of(ghost), space.local.id_on_owner(ghost));
  if (!ghost_was_alive) return;  // u was proposed
  space.totals.offset += weight;
  if (!space.graph.alive(u)) return;
  if (weight >= space.graph[u].weight) {
    space.exclude(u);
  } else {
    space.graph.edit(u).set(flag::kTookMove);
    space.lower(u, weight);
  }
}

struct Incoming {
  const std::uint32_t* words;
  LocalId ghost;
};

void receive(Workspace& space, int source, const Incoming& record) {
  const auto [words, ghost] = record;
  const Vertex& vertex = space.graph[ghost];
  switch (record_of(*words)) {
    case Record::kExcluded:
      if (vertex.alive()) space.remove(ghost);
      break;
    case Record::kProposed:
      receive_proposal(space, source, ghost);
      break;
    case Record::kWeight:
      if (vertex.alive()) space.lower(ghost, vertex.weight - weight_at(words + 1));
      break;
    case Record::kMoved:
      receive_move(space, source, ghost, weight_at(words + 1), words[3]);
      break;
  }
}

}  // namespace

void send_held_back(Workspace& space) {
  const auto take = [&](LocalId v, std::uint16_t mark) {
    if (!space.graph[v].has(mark)) return false;
    space.graph.edit(v).clear(mark);
    return space.graph.alive(v);
  };
  for (const LocalId v : space.wanted_moves) {
    // A vertex whose neighbour has gone since was included instead.
    if (take(v, flag::kWantsToMove) && space.graph[v].degree == 1) send_move(space, v);
  }
  space.wanted_moves.clear();
  for (const LocalId v : space.unsent_weights) {
    if (take(v, flag::kWeightUnsent)) send_weight(space, v);
  }
  space.unsent_weights.clear();
}

void receive_records(Workspace& space, int source, const Words& records) {
  const std::int64_t live_before = space.totals.live;
  // In batches, so that the ghosts' records and lists are fetched together.
  std::array<Incoming, kBatch> batch{};
  const std::uint32_t* end = records.data() + records.size();
  for (const std::uint32_t* words = records.data(); words != end;) {
    std::size_t count = 0;
    for (; count < kBatch && words != end; words += length_of(record_of(*words))) {
      batch[count] = {words, space.local.ghost_from(source, vertex_of(*words))};
      space.graph.prefetch(batch[count++].ghost);
    }
    for (std::size_t i = 0; i < count; ++i) space.graph.prefetch_list(batch[i].ghost);
    for (std::size_t i = 0; i < count; ++i) space.graph.prefetch_live_neighbours(batch[i].ghost);
    for (std::size_t i = 0; i < count; ++i) receive(space, source, batch[i]);
  }
  space.counters[Event::kExcludedByPeer] += live_before - space.totals.live;
}

}  // namespace disredu
