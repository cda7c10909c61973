#pragma once

#include "partition/settings.hpp"
#include "solve/options.hpp"
#include "solve/statistics.hpp"

namespace disredu {

// Collective. The longest of the ranks' times.
double slowest(Communicator& comm, double seconds);

// What the parts of one solve() or reduce() share: the settings, the clock, and the counts that the
// phases have returned.
class Run {
 public:
  // A run that `may_give_up` needs no kernel in the end, only a set.
  Run(Communicator& communicator, const Options& run_options, const Hooks& run_hooks,
      bool may_give_up);

  // Collective. Runs the step and returns true, unless this or an earlier one was given up; see
  // comm/attempt.hpp.
  bool attempt(const std::function<void()>& step);
  // Collective.
  bool should_stop();

  void add(const ReduceCounts& counts);
  void add(const PlacementCounts& counts);
  void add(const SearchCounts& counts);
  void add(Event event, std::int64_t count) { counters_[event] += count; }
  void add_work(std::int64_t work) { work_ += work; }
  [[nodiscard]] std::int64_t work() const { return work_; }

  // Collective. Stops the clock and sums up the ranks' figures.
  Statistics finish();
  // The same where another run was a step of this one's setup phase.
  Statistics finish_around(const Statistics& inner);

  Communicator& comm;
  const Options& options;
  const Hooks& hooks;
  Monitor monitor;
  // The conductor fills in the figures that are global already.
  Statistics statistics;

 private:
  bool may_give_up_;
  bool has_given_up_ = false;
  Traffic traffic_before_;
  Counters counters_;
  std::int64_t work_ = 0;
  std::int64_t largest_share_ = 0;
};

}  // namespace disredu
