#include "solve/items.hpp"

#include "base/errors.hpp"
#include "sift/dominance.hpp"
#include "sift/greedy.hpp"
#include "sift/intervals.hpp"
#include "solve/sifting.hpp"
#include "solve/threaded.hpp"

namespace disredu {
namespace {

void start_from(Sifting& sifting, const Mask& initial) {
  Communicator& comm = sifting.comm;
  const Conflicts& conflicts = sifting.conflicts;
  conflicts.require_given(comm, initial.size());
  const Mask chosen = conflicts.to_own(comm, initial);
  const Buffer<Weight> rivals = conflicts.sum_over_rivals(comm, {chosen.begin(), chosen.end()});
  if (total_weight(comm, rivals, chosen) > 0)
    throw InputError("the starting solution is not independent");
  sifting.offer_part("initial", chosen, all_below(conflicts.size()));
}

}  // namespace

Solution solve_items(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights,
                     const Options& options, const Hooks& hooks, const Hints& hints) {
  conflicts.require_given(comm, weights.size());
  if (options.threads != 1)
    return solve_items_on_threads(comm, conflicts, weights, options, hooks, hints);
  Run run(comm, options, hooks, /*may_give_up=*/true);
  Sifting sifting(run, conflicts, conflicts.to_own(comm, weights));
  run.monitor.set_vertices_left(conflicts.given().total());
  run.monitor.enter(Phase::kGreedy);
  if (hints.initial) start_from(sifting, *hints.initial);
  const bool is_greedy = options.method == Method::kGreedy;
  if (!is_greedy && are_intervals(comm, conflicts)) {
    run.monitor.enter(Phase::kExact);
    sifting.offer("intervals", best_intervals(comm, conflicts, sifting.weights));
    sifting.live.assign(conflicts.size(), 0);
    sifting.tighten("intervals", 0);
    return sifting.finish();
  }
  sifting.offer("greedy", greedy_choice(comm, conflicts, sifting.weights));
  // What a working set has found must be completed, which is quicker than that.
  run.monitor.reserve(slowest(comm, run.monitor.seconds()) / 2);
  if (!is_greedy && sifting.goes_on()) {
    run.monitor.enter(Phase::kReduce);
    if (options.rules != 0)
      run.attempt([&] { drop_dominated(comm, conflicts.index(), sifting.live); });
    (conflicts.items().shape.has_place() ? sift_places : sift_sets)(sifting);
  }
  return sifting.finish();
}

}  // namespace disredu
