#include "model/ties.hpp"

#include "base/errors.hpp"
#include "model/tuning.hpp"

namespace disredu {
namespace {

constexpr int kJoinedBits = 61;
// Where both do not fit, the mean of the second keeps at least this many bits.
constexpr int kLeastSecondBits = 8;

int bits_of(Weight value) { return value == 0 ? 0 : 64 - __builtin_clzll(value); }

Objective joined(const Task& task, const Buffer<LocalId>& open, Objective first, Objective second) {
  const auto magnitude = [&](const Objective& objective) {
    Weight sum = 0;
    for (const LocalId v : open) {
      const auto [low, high] = objective(v);
      sum += std::max(-low, high);
    }
    return task.comm.sum(sum) + 1;
  };
  const auto shorten = [&](Objective& objective, int bits) {
    const int shift = bits_of(magnitude(objective)) - bits;
    if (shift <= 0) return;
    objective = [shift, whole = objective](LocalId v) {
      const auto [low, high] = whole(v);
      return std::pair(low >> shift, -(-high >> shift));
    };
  };
  const int count_bits = bits_of(task.comm.sum(static_cast<std::int64_t>(open.size())));
  const int spare =
      std::max(kJoinedBits - bits_of(magnitude(first)), count_bits + kLeastSecondBits);
  shorten(second, std::min(spare, kJoinedBits - count_bits - 1));
  const Weight factor = magnitude(second);
  shorten(first, kJoinedBits - bits_of(factor));
  if (Wide{magnitude(first)} * factor > kMaxWeightSum)
    throw InputError("the graph has too many vertices to rank its equally heavy answers");
  return [=](LocalId v) {
    const auto [low, high] = first(v);
    const auto [least, most] = second(v);
    return std::pair((low * factor) + least, (high * factor) + most);
  };
}

// A set is the best if it still is with its own vertices rounded down, and all others up.
bool holds_against_rounding(Run& run, const Task& task, const Part& part,
                            const Objective& objective) {
  const Mask& chosen = run.best();
  Buffer<Weight> doubting(task.size(), 0);
  for (const LocalId v : those_in(on_side(part, Side::kOpen))) {
    const auto [low, high] = objective(v);
    doubting[v] = !chosen[v] ? high : task.may_need_any_vertex ? low : std::max<Weight>(low, 0);
  }
  const Weight own = task.weight_of(chosen, span_of(doubting));
  Effort effort;
  effort.is_enough = [&](Weight weight, Weight /*bound*/) { return weight > own; };
  run.monitor.enter(Phase::kExact);
  return task.solve(run, part, span_of(doubting), &chosen, effort).upper_bound == own;
}

}  // namespace

Objective objective_of(const Task& task, const Part& part, const Mask* earlier) {
  const Buffer<LocalId> open = those_in(on_side(part, Side::kOpen));
  Objective objective = [&task](LocalId v) {
    const Weight high = task.weights[v];
    const bool is_exact = !task.model.bracket_weights || (high == 0 && !task.may_need_any_vertex);
    // An original may also lie half a float's last digit from what was rounded.
    return std::pair(is_exact ? high : high - 1 - (std::abs(high) >> 51), high);
  };
  Objective later;
  if (earlier != nullptr) {
    later = [earlier](LocalId v) {
      return (*earlier)[v] ? std::pair<Weight, Weight>(1, 1) : std::pair<Weight, Weight>(-1, -1);
    };
  }
  if (task.model.priority) {
    const Objective priority = [&task](LocalId v) { return task.priority_of(v); };
    later = later ? joined(task, open, priority, later) : priority;
  }
  if (later) objective = joined(task, open, objective, later);
  return [&task, &part, objective](LocalId v) {
    if (part[v] != Side::kOpen) return std::pair<Weight, Weight>();
    const auto [low, high] = objective(v);
    // So the best set stays maximal.
    return std::pair(low, task.is_welcome(v) ? std::max<Weight>(high, 0) : high);
  };
}

Buffer<Weight> weights_of(const Part& part, const Objective& objective) {
  Buffer<Weight> weights(part.size(), 0);
  for (const LocalId v : those_in(on_side(part, Side::kOpen))) weights[v] = objective(v).second;
  return weights;
}

bool offer_unless_worse(Run& run, const Task& task, std::string_view method, Mask chosen,
                        const Mask* earlier) {
  const Weight weight = task.weight_of(chosen, task.weights);
  if (weight < run.weight()) return false;
  if (run.weight() > kNoSet) {
    const Mask& best = run.best();
    Tally gains;
    for (const LocalId v : differences(chosen, best)) {
      const int sign = chosen[v] ? 1 : -1;
      gains.sum[1] += sign * task.priority_of(v).second;
      if (earlier != nullptr) gains.sum[2] += (*earlier)[v] ? sign : -sign;
    }
    gains = task.comm.reduce(gains);
    gains.sum[0] = weight - run.weight();
    if (const auto& compare = task.model.compare_weights)
      gains.sum[0] =
          compare(task.flipped(chosen), task.flipped(best)) * (task.model.wants_cover ? -1 : 1);
    if (gains.sum < Tally().sum) return false;
  }
  run.offer(method, {std::move(chosen), weight});
  return true;
}

bool break_ties(Run& run, const Task& task, const Part& part, double work, const Mask* earlier) {
  run.monitor.enter(Phase::kSearch);
  const Objective objective = objective_of(task, part, earlier);
  const Buffer<Weight> weights = weights_of(part, objective);
  Solution found = task.solve(run, part, span_of(weights), &run.best(), {work});
  if (task.has_limits) found.chosen = task.filled(run, part, task.weights, std::move(found.chosen));
  const bool is_best = found.upper_bound == task.weight_of(found.chosen, span_of(weights));
  const std::string_view method = earlier != nullptr ? "repair" : "priority";
  const bool is_taken = offer_unless_worse(run, task, method, std::move(found.chosen), earlier);
  if (earlier != nullptr) return is_best;
  if (!is_taken || !is_best) return false;
  const Mask is_rounded =
      where(task.size(), [&](LocalId v) { return objective(v).first != weights[v]; });
  return count_of(task.comm, is_rounded) == 0 ||
         (run.has_effort_left() && holds_against_rounding(run, task, part, objective));
}

bool is_weight_proved(Run& run, const Task& task, const Statistics& first) {
  if (run.weight() < run.bound() || !task.model.bracket_weights) return run.weight() == run.bound();
  run.take_stock();
  // The quick methods are chosen for speed, so they solve twice only where nobody would notice.
  if (first.stopped || run.left() < 2 * run.spent() ||
      (run.options.method != Method::kAuto && first.busiest_work > tuning::steps::kNegligibleWork))
    return false;
  const Bracket bracket = task.model.bracket_weights();
  return holds_against_rounding(run, task, task.root, [&](LocalId v) {
    return std::pair(bracket.low.at(v), bracket.high.at(v));
  });
}

}  // namespace disredu
