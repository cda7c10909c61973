#include "solve/items.hpp"

#include "base/errors.hpp"
#include "sift/dominance.hpp"
#include "sift/greedy.hpp"
#include "sift/intervals.hpp"
#include "solve/place_tuning.hpp"
#include "solve/sifting.hpp"
#include "solve/threaded.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

void start_from(Sifting& sifting, const Mask& initial) {
  Communicator& comm = sifting.comm;
  const Conflicts& conflicts = sifting.conflicts;
  conflicts.require_given(comm, initial.size());
  Mask chosen = conflicts.to_own(comm, initial);
  // Those that are no part of this solve may conflict, as existing items do.
  for (const LocalId v : those_in(chosen)) chosen[v] = sifting.weights[v] >= 0 ? 1 : 0;
  if (total_weight(comm, {chosen.begin(), chosen.end()},
                   conflicts.blocked_by(comm, chosen, /*stops_at_conflict=*/true)) > 0)
    throw InputError("the starting solution is not independent");
  sifting.offer_part("initial", chosen, all_below(conflicts.size()));
}

// Puts the heaviest live item that fits in the place of each one that was dropped.
void audit_dominance(Sifting& sifting, Audit& audit) {
  Mask set = audit.set();
  for (const LocalId v : those_in(set)) {
    if (sifting.live[v] > 0) continue;
    set[v] = 0;
    const Mask is_blocked = sifting.conflicts.blocked_by(sifting.comm, set);
    LocalId heir = v;
    for (LocalId u = 0; u < set.size(); ++u) {
      if (!set[u] && !is_blocked[u] && sifting.live[u] > sifting.live[heir]) heir = u;
    }
    set[heir] = sifting.live[heir] > 0 ? 1 : 0;
  }
  audit.replaced("dominance", sifting.live, std::move(set));
}

// What a working set finds must be completed and then checked, each in one pass over its rivals.
void reserve_time(Sifting& sifting) {
  Run& run = sifting.run;
  double seconds = run.monitor.seconds();
  // On a screen, such a pass is all that greedy did.
  if (!sifting.conflicts.items().traits.exist()) {
    static_cast<void>(sifting.conflicts.blocked_by(run.comm, run.best()));
    const int passes = 1 + (run.options.is_on_threads ? run.comm.size() : 1);
    seconds = passes * tuning::finishing::kMargin * (run.monitor.seconds() - seconds);
    run.spare_share = 1 - (1 / tuning::finishing::kMargin);
  }
  run.monitor.reserve(slowest(run.comm, seconds));
}

void sift(Sifting& sifting) {
  Run& run = sifting.run;
  Communicator& comm = run.comm;
  const Conflicts& conflicts = sifting.conflicts;
  const bool is_greedy = run.options.method == Method::kGreedy;
  if (!is_greedy && are_intervals(comm, conflicts)) {
    run.monitor.enter(Phase::kExact);
    sifting.offer("intervals", best_intervals(comm, conflicts, sifting.weights));
    sifting.live.assign(conflicts.size(), 0);
    return run.tighten("intervals", 0);
  }
  sifting.offer("greedy", greedy_choice(comm, conflicts, sifting.weights));
  if (is_greedy) return;
  bool is_over = false;
  run.with_grace([&] { is_over = run.should_stop(); });
  if (run.monitor.deadline() && !is_over) reserve_time(sifting);
  if (conflicts.items().traits.exist()) {
    // Any pass over these may outlast a budget, but none costs more than comparing all pairs.
    run.set_budget(run.options.budget_or(budget_of_items(comm, conflicts)));
    run.most_work_per_attempt = INFINITY;
  }
  bool goes_on = false;
  run.with_grace([&] {
    goes_on = run.goes_on();
    run.monitor.enter(Phase::kReduce);
    if (goes_on && run.options.rules != 0)
      run.attempt([&] { drop_dominated(comm, conflicts.index(), sifting.live); });
  });
  if (!goes_on) return;
  if (run.audit() != nullptr) audit_dominance(sifting, *run.audit());
  (conflicts.items().are_sets() ? sift_sets : sift_places)(sifting);
}

bool have_many_arcs(Communicator& comm, const Csr& rows, Span<const Weight> weights) {
  using namespace tuning::crowds;
  std::int64_t items = 0;
  std::int64_t arcs = 0;
  for (LocalId v = 0; v < weights.size(); ++v) {
    items += weights[v] > 0 ? 1 : 0;
    arcs += weights[v] > 0 ? rows.offsets[v + 1] - rows.offsets[v] : 0;
  }
  const Tally total = comm.reduce({{items, arcs}});
  return static_cast<double>(total.sum[1]) >
         std::max(kLeastPart * few_arcs(0),
                  listing_scale * kLeastDegree * static_cast<double>(total.sum[0]));
}

// The sample is some whole parts of the tree.
bool resists_the_rules(Communicator& comm, const Conflicts& conflicts,
                       const Buffer<Weight>& weights, const Options& options) {
  using namespace tuning::crowds;
  const KdTree& tree = conflicts.index().tree();
  const Buffer<LocalId> parts = tree.parts(std::max<std::int64_t>(
      conflicts.size() / (kSampledParts * kSampleStride), kLeastSampledPart));
  Buffer<LocalId> members;
  for (std::size_t i = 0; i < parts.size(); i += kSampleStride) {
    for (auto [v, last] = tree.range_of(parts[i]); v < last; ++v) {
      if (weights[v] > 0) members.push_back(v);
    }
  }
  const Conflicts sample = conflicts.among(comm, members, 0);
  Csr rows = list_own_rows(comm, sample);
  rows.weights = sample.to_own(comm, select(weights, span_of(members)));
  Options quick;
  quick.method = Method::kReduceAndGreedy;
  quick.asynchronous = false;
  quick.rules = options.rules & kPaperRules;
  const auto left = static_cast<double>(solve(comm, rows, quick).statistics.kernel.vertices);
  return left > kLeastKernel * static_cast<double>(rows.distribution.total());
}

}  // namespace

double budget_of_items(const Communicator& comm, const Conflicts& conflicts) {
  return tuning::budget::kPerLoad * few_arcs(conflicts.given().total() / comm.size());
}

Solution solve_items(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights,
                     const Options& options, const Hooks& hooks, const Hints& hints) {
  conflicts.require_given(comm, weights.size());
  if (options.threads != 1)
    return solve_items_on_threads(comm, conflicts, weights, options, hooks, hints);
  Run run(comm, options, hooks);
  run.set_budget(options.budget_or(budget_of_items(comm, conflicts)));
  run.most_work_per_attempt = std::max(
      run.left(),
      tuning::budget::kPatient +
          (tuning::budget::kPerLoadOfSteps *
           static_cast<double>(conflicts.size() + conflicts.items().elements.items.size())));
  Sifting sifting(run, conflicts, conflicts.to_own(comm, weights));
  const Buffer<Weight>& own = sifting.weights;
  if (hints.optimum) run.begin_audit(own, conflicts.to_own(comm, *hints.optimum));
  const bool has_zero = comm.any(std::count(own.begin(), own.end(), 0) > 0);
  run.to_caller = [&](const Mask& chosen) {
    return conflicts.to_given(comm, has_zero ? sifting.completed(chosen, 0) : chosen);
  };
  run.tighten("total_weight", total_weight(comm, own, weighing_at_least(own, 1)));
  run.monitor.set_vertices_left(conflicts.given().total());
  run.monitor.enter(Phase::kGreedy);
  if (hints.initial) start_from(sifting, *hints.initial);
  sift(sifting);
  const auto is_live = [](Weight weight) { return weight > 0; };
  run.statistics.kernel.vertices =
      comm.sum(std::count_if(sifting.live.begin(), sifting.live.end(), is_live));
  return run.finish();
}

std::optional<Solution> solve_if_crowded(Communicator& comm, const Conflicts& conflicts,
                                         const Csr& rows, Span<const Weight> weights,
                                         Options& options, const Hooks& hooks, const Hints& hints) {
  if (options.method < Method::kReduceAndPeel || hints.blocks ||
      !conflicts.items().shape.has_place() || !have_many_arcs(comm, rows, weights))
    return std::nullopt;
  const double start = rank_seconds();
  const Buffer<Weight> given(weights.begin(), weights.end());
  const bool resists = resists_the_rules(comm, conflicts, conflicts.to_own(comm, given), options);
  options = less_time_since(comm, start, options);
  if (!resists) return std::nullopt;
  // A graph whose gap stays open gets as much more.
  options.search_budget = std::llround(options.budget_or(
      budget_of_items(comm, conflicts) + (listing_scale * tuning::budget::kPatient)));
  return solve_items(comm, conflicts, given, options, hooks, hints);
}

}  // namespace disredu
