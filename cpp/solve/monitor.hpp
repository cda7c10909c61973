#pragma once

#include <array>
#include <chrono>

#include "solve/options.hpp"
#include "solve/statistics.hpp"

namespace disredu {

// One rank's clock for a run: time per phase, the time limit, stop requests and progress.
class Monitor {
 public:
  Monitor(const Options& options, const Hooks& hooks);

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }
  // The part of the time limit that is used up; 0 without one.
  [[nodiscard]] double share_of_limit() const;

  void enter(Phase phase);
  [[nodiscard]] const std::array<double, kPhaseNames.size()>& phase_seconds() const {
    return phase_seconds_;
  }

  // Local, and true for good once it is true. Reads the clock, so ask between batches of work.
  bool should_stop();
  void stop() { stopped_ = true; }
  [[nodiscard]] bool stopped() const { return stopped_; }

  void set_vertices_left(std::int64_t count) { vertices_left_ = count; }
  void set_best_weight(Weight weight) { best_weight_ = weight; }

 private:
  using Clock = std::chrono::steady_clock;

  const Hooks& hooks_;
  std::optional<double> limit_seconds_;
  Clock::time_point start_ = Clock::now();
  Phase phase_ = Phase::kSetup;
  double phase_start_ = 0;
  std::array<double, kPhaseNames.size()> phase_seconds_{};
  double next_question_ = 0;
  double next_report_ = 0;
  std::int64_t vertices_left_ = 0;
  Weight best_weight_ = 0;
  bool stopped_ = false;
};

}  // namespace disredu
