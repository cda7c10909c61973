#pragma once

#include "partition/settings.hpp"
#include "solve/audit.hpp"
#include "solve/log.hpp"
#include "solve/options.hpp"
#include "solve/statistics.hpp"

namespace disredu {

// Collective. The longest of the ranks' times.
double slowest(Communicator& comm, double seconds);
// A tally carries whole numbers only.
inline constexpr double kMicrosecondsPerSecond = 1e6;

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

  // Tells the observers how the run stands, in the name of those who have the credit. The figures
  // must be the same on all ranks.
  void note(double seconds, Weight weight, std::optional<Weight> bound);
  void note(const LogEntry& entry);
  // From now on, every step is held against this optimal set. Requires one rank.
  void begin_audit(const Csr& input, const Mask& optimum);
  // Null unless one has begun.
  Observer* audit() { return audit_ ? &*audit_ : nullptr; }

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
  // Who has found the latest set, and who has proved the latest bound.
  struct Credit {
    std::string_view finder = "greedy";
    std::string_view prover = "total_weight";
  } credit;

 private:
  bool may_give_up_;
  bool has_given_up_ = false;
  Traffic traffic_before_;
  Counters counters_;
  Log log_;
  std::optional<Audit> audit_;
  std::int64_t largest_share_ = 0;
};

}  // namespace disredu
