#include "model/best.hpp"

#include "model/ties.hpp"
#include "model/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::near;

// Without a time limit, each solve has its own budget.
double time_for(Run& run, double share) {
  if (!run.monitor.deadline() || share >= 1) return INFINITY;
  run.take_stock();
  return share * run.left();
}

// Offers what still fits of an earlier set, and solves anew around each place where it does not,
// and then around each change that has reached further. Returns false if the whole must be solved
// anew.
bool repair(Run& run, const Task& task, const Mask& earlier, const std::optional<Mask>& reweighed) {
  Communicator& comm = run.comm;
  const LocalId size = task.size();
  const auto is_open = [&](LocalId v) { return task.root[v] == Side::kOpen; };
  run.monitor.enter(Phase::kSearch);
  const Mask kept = combined(combined(on_side(task.root, Side::kOpen), earlier, std::bit_and()),
                             on_side(task.root, Side::kIn), std::bit_or());
  const Mask is_blocked = task.blocked_by(kept);
  const Mask sound = combined(kept, is_blocked, std::greater());
  if (task.is_within_limits(sound))
    run.offer("repair", {sound, task.weight_of(sound, task.weights)});
  // Limits tie each vertex to all others.
  if (task.has_limits || !task.rivalry.is_local || comm.sum(task.rivalry.load) <= kSmallLoad)
    return false;

  // In a conflict or free, no longer allowed, or with a weight that may ask for a change.
  Mask seeds = combined(combined(kept, is_blocked, std::equal_to()),
                        on_side(task.root, Side::kOpen), std::bit_and());
  seeds = combined(std::move(seeds), combined(earlier, kept, std::greater()), std::bit_or());
  if (reweighed) seeds = combined(std::move(seeds), *reweighed, std::bit_or());
  const std::int64_t half = count_of(comm, on_side(task.root, Side::kOpen)) / 2;
  if (count_of(comm, seeds) > half) return false;
  if (!reweighed) {
    run.attempt([&] {
      Buffer<Weight> stakes(size);
      for (LocalId v = 0; v < size; ++v) stakes[v] = sound[v] ? task.weights[v] : 0;
      stakes = task.rivalry.sums(comm, std::move(stakes));
      for (LocalId v = 0; v < size; ++v)
        seeds[v] |= is_open(v) && !kept[v] && task.weights[v] > stakes[v];
    });
  }
  run.set_budget(budget_of_steps(run, task));
  for (Mask last(size, 0); run.has_effort_left();) {
    Mask region;
    if (!run.attempt([&] { region = task.around(seeds); })) break;
    if (count_of(comm, region) > half) {
      run.set_budget(INFINITY);
      return false;
    }
    if (count_of(comm, combined(region, last, std::greater())) == 0) break;
    const Mask before = run.best();
    Part part;
    if (!run.attempt([&] { part = task.inside_of(region, before); })) break;
    break_ties(run, task, part, time_for(run, kRepairShare), &earlier);
    seeds = combined(before, run.best(), std::bit_xor());
    last = region;
  }
  const Mask whole = task.filled(run, task.root, task.weights, run.best());
  run.offer("repair", {whole, task.weight_of(whole, task.weights)});
  return true;
}

}  // namespace

bool find_best(Run& run, const Task& task, const Request& request, double share,
               const std::function<bool(Weight, Weight)>& is_enough) {
  std::optional<Mask> start;
  std::optional<Mask> earlier;
  if (request.initial) start = task.flipped(*request.initial);
  if (request.near) {
    earlier = task.flipped(*request.near);
    if (repair(run, task, *earlier, request.reweighed)) return false;
    if (run.weight() > kNoSet) start = run.best();
  }
  const bool has_priority = task.model.priority && !request.threshold;
  const double own_share = earlier        ? kRepairShare
                           : has_priority ? tuning::steps::kShareBeforePriority
                                          : 1;
  Effort effort = {time_for(run, share * own_share)};
  effort.is_whole = true;
  effort.is_enough = is_enough;
  effort.adopt = [&](const Mask& set, Weight weight) { run.offer("greedy", {set, weight}); };
  const Statistics first =
      task.solve(run, task.root, task.weights, start ? &*start : nullptr, effort).statistics;
  if (run.weight() == kNoSet) return false;
  // The solve has not minded how near its set is.
  if (earlier && start && task.weight_of(*start, task.weights) == run.weight())
    offer_unless_worse(run, task, "repair", task.filled(run, task.root, task.weights, *start),
                       &*earlier);
  bool is_optimal = is_weight_proved(run, task, first);
  if (!has_priority && !earlier) return is_optimal;
  // A search that has met its goal or given up takes about as long again.
  run.take_stock();
  const auto work = [&, searched = run.spent(), is_optimal] {
    return std::min(time_for(run, share),
                    is_optimal ? INFINITY : std::max(searched, tuning::steps::kLeastForTies));
  };
  if (has_priority) {
    is_optimal = run.has_effort_left() && break_ties(run, task, task.root, work(), nullptr);
    if (is_optimal && !task.model.bracket_weights) run.tighten("priority", run.weight());
  }
  if (earlier && run.has_effort_left()) break_ties(run, task, task.root, work(), &*earlier);
  if (!is_optimal) run.should_stop();
  return is_optimal;
}

}  // namespace disredu
