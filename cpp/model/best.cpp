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

void fill_up(Run& run, const Task& task, const Part& part) {
  Mask chosen = task.filled(run, part, task.weights, run.best());
  const Weight weight = task.weight_of(chosen, task.weights);
  run.offer("repair", {std::move(chosen), weight});
}

// The sets that lie between two: they hold all that is in both, and nothing that is in neither.
Part between(const Mask& one, const Mask& other) {
  Part part(one.size());
  std::transform(one.begin(), one.end(), other.begin(), part.begin(), [](bool first, bool second) {
    return first != second ? Side::kOpen : first ? Side::kIn : Side::kOut;
  });
  return part;
}

// Offers `sound`, which is what still fits of an earlier set. Then solves anew around each place
// where that does not, and around each change that has reached further. Returns false if the whole
// must be solved anew.
bool repair(Run& run, const Task& task, const Mask& earlier, const std::optional<Mask>& reweighed,
            Mask& sound) {
  Communicator& comm = run.comm;
  const LocalId size = task.size();
  const auto is_open = [&](LocalId v) { return task.root[v] == Side::kOpen; };
  run.monitor.enter(Phase::kSearch);
  const Mask kept = combined(combined(on_side(task.root, Side::kOpen), earlier, std::bit_and()),
                             on_side(task.root, Side::kIn), std::bit_or());
  const Mask is_blocked = task.blocked_by(kept);
  sound = combined(kept, is_blocked, std::greater());
  if (task.is_within_limits(sound))
    run.offer("repair", {sound, task.weight_of(sound, task.weights)});
  // Limits tie each vertex to all others.
  if (task.has_limits || !task.rivalry.is_local || comm.sum(task.rivalry.load) <= kSmallLoad)
    return false;

  // In a conflict or free, no longer allowed, or with a weight that may ask for a change.
  const Mask unsettled = combined(combined(kept, is_blocked, std::equal_to()),
                                  on_side(task.root, Side::kOpen), std::bit_and());
  Mask seeds = combined(unsettled, combined(earlier, kept, std::greater()), std::bit_or());
  if (reweighed) seeds = combined(std::move(seeds), *reweighed, std::bit_or());
  const std::int64_t open_count = count_of(comm, on_side(task.root, Side::kOpen));
  if (2 * count_of(comm, seeds) > open_count) return false;
  if (!reweighed) {
    run.attempt([&] {
      Buffer<Weight> stakes(size);
      for (LocalId v = 0; v < size; ++v) stakes[v] = sound[v] ? task.weights[v] : 0;
      stakes = task.rivalry.sums(comm, std::move(stakes));
      for (LocalId v = 0; v < size; ++v)
        seeds[v] |= is_open(v) && !kept[v] && task.weights[v] > stakes[v];
    });
  }
  const double budget = budget_of_steps(run, task);
  run.set_budget(budget);
  for (Mask last(size, 0); run.has_effort_left();) {
    Mask region;
    if (!run.attempt([&] { region = task.around(seeds, run.best()); })) break;
    if (2 * count_of(comm, region) > open_count) {
      run.set_budget(INFINITY);
      return false;
    }
    if (count_of(comm, combined(region, last, std::greater())) == 0) break;
    const Mask before = run.best();
    Part part;
    if (!run.attempt([&] { part = task.inside_of(region, before); })) break;
    const double share = static_cast<double>(count_of(comm, on_side(part, Side::kOpen))) /
                         static_cast<double>(open_count);
    const double work = std::max(kEffort * share * budget, tuning::steps::kLeastForTies);
    const bool is_proved =
        break_ties(run, task, part, std::min(work, time_for(run, kRepairShare)), &earlier);
    // What a search gains beyond this has nothing to do with the change.
    if (!is_proved && run.options.method == Method::kAuto) break;
    seeds = combined(before, run.best(), std::bit_xor());
    last = std::move(region);
  }
  const Mask dropped = combined(kept, run.best(), std::greater());
  const Mask is_freed = combined(task.blocked_by(dropped), dropped, std::bit_or());
  fill_up(run, task, task.inside_of(combined(is_freed, unsettled, std::bit_or()), run.best()));
  return true;
}

}  // namespace

bool find_best(Run& run, const Task& task, const Request& request, double share,
               const std::function<bool(Weight, Weight)>& is_enough) {
  std::optional<Mask> start;
  std::optional<Mask> earlier;
  Mask sound;
  if (request.initial) start = task.flipped(*request.initial);
  if (request.near) {
    earlier = task.flipped(*request.near);
    if (repair(run, task, *earlier, request.reweighed, sound)) return false;
    if (run.weight() > kNoSet) start = run.best();
  }
  const bool has_priority = task.model.priority && !request.threshold;
  const double own_share = earlier || has_priority ? tuning::steps::kShareBeforeTies : 1;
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
  // After a search without a proof, the ties get a part of its effort.
  run.take_stock();
  const auto work = [&, searched = tuning::steps::kTiesPerSearch * run.spent(), is_optimal] {
    return std::min(time_for(run, share),
                    is_optimal ? INFINITY : std::max(searched, tuning::steps::kLeastForTies));
  };
  if (has_priority) {
    is_optimal = run.has_effort_left() && break_ties(run, task, task.root, work(), nullptr);
    if (is_optimal && !task.model.bracket_weights) run.tighten("priority", run.weight());
  }
  if (earlier && run.weight() == run.bound() && run.has_effort_left()) {
    break_ties(run, task, task.root, work(), &*earlier);
  } else if (earlier && run.has_effort_left()) {
    // A second search would get no further, so only the changes that gain nothing are taken back.
    break_ties(run, task, between(run.best(), sound), work(), &*earlier);
    fill_up(run, task, task.root);
  }
  if (!is_optimal) run.should_stop();
  return is_optimal;
}

}  // namespace disredu
