#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string_view>

#include "base/clock.hpp"
#include "base/types.hpp"

namespace disredu {

enum class Phase : std::uint8_t {
  kSetup,
  kPartition,
  kReduce,
  kRegroup,
  kGreedy,
  kPeel,
  kExact,
  kSearch,
  kLift,
};
inline constexpr std::array<std::string_view, 9> kPhaseNames = {
    "setup", "partition", "reduce", "regroup", "greedy", "peel", "exact", "search", "lift"};

struct Progress {
  std::string_view phase;
  std::int64_t vertices_left;
  Weight best_weight;
  std::optional<Weight> upper_bound;
};

// Each may be empty, and each may throw.
struct Watcher {
  // Once it is true on any rank, all finish a valid solution as fast as they can.
  std::function<bool()> should_stop;
  double seconds_between_questions = 0.05;
  // Called a few times a second, with global figures; vertices_left is estimated between rounds.
  std::function<void(const Progress&)> progress;
};

// One rank's clock for a run: time per phase, the time limit, stop requests and progress.
class Monitor {
 public:
  Monitor(std::optional<double> limit_seconds, const Watcher& watcher);

  [[nodiscard]] double seconds() const { return rank_seconds() - start_; }
  // When work must stop for the run to end within its time limit, if it has one.
  [[nodiscard]] std::optional<double> deadline() const {
    return limit_seconds_ ? std::optional(*limit_seconds_ - reserved_seconds_) : std::nullopt;
  }
  // Says how long it will take from a stop to a finished solution.
  void reserve(double seconds) { reserved_seconds_ = seconds; }
  [[nodiscard]] double reserved() const { return reserved_seconds_; }
  // The part of the time limit that is used up, since the start or a fresh one; 0 without a limit.
  [[nodiscard]] double share_of_limit() const;
  void start_afresh() { fresh_start_ = seconds(); }

  void enter(Phase phase);
  // Moves time from the present phase to those that a step has spent it in.
  void book(const std::array<double, kPhaseNames.size()>& seconds);
  [[nodiscard]] const std::array<double, kPhaseNames.size()>& phase_seconds() const {
    return phase_seconds_;
  }

  // Local, and true for good once it is true. Reads the clock, so ask between batches of work.
  bool should_stop();
  void stop() { stopped_ = true; }
  [[nodiscard]] bool stopped() const { return stopped_; }

  [[nodiscard]] std::int64_t vertices_left() const { return vertices_left_; }
  void set_vertices_left(std::int64_t count) { vertices_left_ = count; }
  void set_best_weight(Weight weight) { best_weight_ = weight; }
  void set_bound(Weight bound) { bound_ = bound; }

 private:
  const Watcher& watcher_;
  std::optional<double> limit_seconds_;
  double reserved_seconds_ = 0;
  double start_ = rank_seconds();
  double fresh_start_ = 0;
  Phase phase_ = Phase::kSetup;
  double phase_start_ = 0;
  std::array<double, kPhaseNames.size()> phase_seconds_{};
  double next_question_ = 0;
  double next_report_ = 0;
  std::int64_t vertices_left_ = 0;
  Weight best_weight_ = 0;
  std::optional<Weight> bound_;
  bool stopped_ = false;
};

}  // namespace disredu
