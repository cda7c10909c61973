#include "reduce/border.hpp"

#include "reduce/move.hpp"

namespace disredu {
namespace {

constexpr std::size_t kBatch = 16;

void send_weight(Workspace& space, LocalId v) {
  const Weight weight = space.graph[v].weight;
  space.tell_peers(v, {head(Record::kWeight, v), low_word(weight), high_word(weight)});
}

// Hands a degree-one vertex to the owner of its neighbour. The record carries the weight, since
// an update for it may never be sent.
void send_move(Workspace& space, LocalId v) {
  const LocalId u = space.graph.neighbours(v)[0];
  const Weight weight = space.graph[v].weight;
  space.outbox.push(space.local.peer_of(u), {head(Record::kMoved, v), low_word(weight),
                                             high_word(weight), space.local.id_on_owner(u)});
  space.log->await(v);
  ++space.border.moves;
  if (space.graph[v].has(flag::kTookMove)) ++space.border.chained_moves;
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
    ++space.border.tie_breaks;
  }
}

void receive_move(Workspace& space, const Move& move) {
  const LocalId u = move.target;
  const bool ghost_is_alive = space.graph.alive(move.ghost);
  if (ghost_is_alive) space.remove(move.ghost);
  const MoveEffect effect =
      take_move(space.local, move, ghost_is_alive, space.graph[u].weight, *space.log, space.border);
  space.totals.offset += effect.offset_gain;
  if (!effect.lowers_target || !space.graph.alive(u)) return;
  if (move.weight >= space.graph[u].weight) {
    space.exclude(u);
  } else {
    space.graph.edit(u).set(flag::kTookMove);
    space.lower(u, move.weight);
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
      receive_move(space, {source, ghost, weight_at(words + 1), words[3]});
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
  space.border.excluded_by_peers += live_before - space.totals.live;
}

}  // namespace disredu
