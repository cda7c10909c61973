#pragma once

#include "graph/local_graph.hpp"
#include "reduce/counts.hpp"
#include "reduce/lift_log.hpp"

namespace disredu {

// A peer's vertex of degree one, which it has handed to the owner of its neighbour `target`.
struct Move {
  int source;
  LocalId ghost;
  Weight weight;
  LocalId target;
};

struct MoveEffect {
  Weight offset_gain = 0;
  // The target, if it is still there, loses the move's weight, and goes if it has no more.
  bool lowers_target = false;
};

// Logs how a move is lifted. The ghost is gone already if its target was proposed or included.
inline MoveEffect take_move(const LocalGraph& graph, const Move& move, bool ghost_is_alive,
                            Weight target_weight, LiftLog& log, BorderCounts& counts) {
  if (!log.is_awaited(move.target)) {
    log.answer(move.target, graph.peer_of(move.ghost), graph.id_on_owner(move.ghost));
    return {ghost_is_alive ? move.weight : 0, ghost_is_alive};
  }
  // Both ends of an isolated edge were moved. Both ranks know both weights, and decide alike.
  const bool wins =
      target_weight != move.weight ? target_weight > move.weight : graph.rank() < move.source;
  log.decide(move.target, wins);
  counts.crossing_moves += wins ? 1 : 0;
  return {wins ? target_weight : 0, false};
}

}  // namespace disredu
