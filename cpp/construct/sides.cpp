#include "construct/sides.hpp"

#include "base/interrupt.hpp"
#include "base/random.hpp"
#include "construct/tuning.hpp"
#include "partition/breadth_first.hpp"

namespace disredu {

using namespace tuning::shortlist;

Sides find_sides(Communicator& comm, const LocalGraph& graph) {
  BreadthFirst search(comm, graph);
  Sides sides(graph.locals(), 0);
  if (search.odd_arcs_over_chance().value_or(1) >= kFewOddArcs) return sides;
  search.finish();
  for (LocalId v = 0; v < graph.locals(); ++v) {
    if (search.level_of(v) > 0) sides[v] = search.level_of(v) % 2 == 0 ? 1 : -1;
  }
  // An edge within a side misleads all that was reached through it, so the neighbours vote.
  sides.resize(graph.size());
  Weight surplus = 0;
  for (int pass = 0; pass < kVotes; ++pass) {
    graph.update_ghosts(comm, sides);
    surplus = 0;
    for (LocalId v = 0; v < graph.locals(); ++v) {
      check_interrupt_at(v, graph.neighbours(v).size());
      // Ends of a cut edge that changed together would swing, so half of them wait.
      if ((mix(graph.global_id(v)) + pass) % 2 == 0) {
        std::int64_t against = 0;
        for (const LocalId u : graph.neighbours(v)) against += sides[u];
        if (against != 0) sides[v] = against > 0 ? -1 : 1;
      }
      surplus += sides[v] * graph.rows().weights[v];
    }
    comm.count_work(graph.rows().arcs() / 2);
  }
  sides.resize(graph.locals());
  if (comm.sum(surplus) < 0) {
    for (std::int8_t& side : sides) side = static_cast<std::int8_t>(-side);
  }
  return sides;
}

}  // namespace disredu
