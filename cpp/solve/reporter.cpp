#include "solve/reporter.hpp"

namespace disredu {
namespace {

// History keeps about this many points for each factor of e in time.
constexpr double kHistoryResolution = 50;

}  // namespace

void Reporter::record(Weight weight, double seconds) {
  best_ = weight;
  const std::size_t count = history_.size();
  if (count > 1 && seconds < history_[count - 2].seconds * (1 + (1 / kHistoryResolution))) {
    history_.pop_back();
  }
  history_.push_back({seconds, weight});
}

// The interval starts once a write has ended, which the ranks learn in the round after it.
bool Reporter::is_checkpoint_due(double seconds) {
  if (const std::optional<double> start = std::exchange(write_start_, std::nullopt)) {
    write_seconds_ = seconds - *start;
    interval_start_ = seconds;
  }
  const std::optional<double> deadline = run_.monitor.deadline();
  return run_.hooks.checkpoint &&
         seconds >= interval_start_ + run_.hooks.checkpoint_interval_seconds &&
         (!deadline || seconds + write_seconds_ < *deadline);
}

bool Reporter::observe(Weight weight, Weight bound, double seconds, const Fetch& fetch) {
  const bool has_changed = weight > best_ || bound != bound_;
  if (weight > best_) record(weight, seconds);
  bound_ = bound;
  if (has_changed) run_.note(seconds, weight, bound);
  run_.monitor.set_best_weight(best_);
  run_.monitor.set_bound(bound);
  if (has_changed && run_.hooks.is_enough) is_enough_ = run_.hooks.is_enough(best_, bound);
  if (is_checkpoint_due(seconds) && weight > saved_) {
    write_start_ = seconds;
    const auto [chosen, saved] = fetch();
    saved_ = saved;
    run_.hooks.checkpoint(chosen, saved);
  }
  return !is_enough_;
}

}  // namespace disredu
