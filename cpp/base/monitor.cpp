#include "base/monitor.hpp"

#include <algorithm>

#include "base/interrupt.hpp"

namespace disredu {
namespace {

constexpr double kSecondsBetweenReports = 0.25;

}  // namespace

Monitor::Monitor(std::optional<double> limit_seconds, const Watcher& watcher)
    : watcher_(watcher), limit_seconds_(limit_seconds) {}

double Monitor::share_of_limit() const {
  if (!limit_seconds_) return 0;
  const double length = *limit_seconds_ - fresh_start_;
  return length > 0 ? (seconds() - fresh_start_) / length : 1;
}

void Monitor::enter(Phase phase) {
  const double now = seconds();
  phase_seconds_[static_cast<std::size_t>(phase_)] += std::max(now - phase_start_, 0.0);
  phase_ = phase;
  phase_start_ = now;
}

void Monitor::book(const std::array<double, kPhaseNames.size()>& seconds) {
  for (std::size_t i = 0; i < seconds.size(); ++i) {
    phase_seconds_[i] += seconds[i];
    phase_start_ += seconds[i];
  }
}

bool Monitor::should_stop() {
  check_interrupt();
  if (stopped_) return true;
  const double now = seconds();
  if (!checks_are_paced) next_report_ = next_question_ = now;
  if (watcher_.progress && now >= next_report_) {
    next_report_ = now + kSecondsBetweenReports;
    watcher_.progress(
        {kPhaseNames[static_cast<std::size_t>(phase_)], vertices_left_, best_weight_, bound_});
  }
  if (watcher_.should_stop && now >= next_question_) {
    next_question_ = now + watcher_.seconds_between_questions;
    stopped_ = watcher_.should_stop();
  }
  stopped_ = stopped_ || (limit_seconds_ && now >= *deadline());
  return stopped_;
}

}  // namespace disredu
