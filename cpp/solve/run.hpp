#pragma once

#include <cmath>

#include "solve/audit.hpp"
#include "solve/options.hpp"
#include "solve/statistics.hpp"

namespace disredu {

// Collective. The longest of the ranks' times.
double slowest(Communicator& comm, double seconds);

// Collective. For work that a solve was preceded by, from that reading of rank_seconds() on.
Options less_time_since(Communicator& comm, double start, Options options);

// Below the weight of any set. As a bound, it says that there is none.
inline constexpr Weight kNoSet = -kMaxWeightSum - 1;

struct Candidate {
  Mask chosen;
  Weight weight = kNoSet;
};

struct Solution : Candidate {
  // Proved. The solution is optimal exactly when it equals the weight.
  std::optional<Weight> upper_bound;
  Statistics statistics;
};

// What a run gives to a solve that is one of its steps. All else is as in the run's own options.
struct Effort {
  // In the units of a Meter. If infinite: all time that is left, or else the step's own budget.
  double work = INFINITY;
  // In a run with a time limit, the work is then time. That suits a long step.
  bool may_use_clock = true;
  std::optional<Method> method = std::nullopt;
  RuleSet rules = ~RuleSet{0};
  std::optional<MethodSet> methods = std::nullopt;
  std::optional<std::uint64_t> seed = std::nullopt;
  // This rank takes the step by itself.
  bool is_alone = false;
  // The step solves the run's whole problem, so its bounds, phases and figures are the run's.
  bool is_whole = false;
  // Set if the step's weights are the run's. It offers one of the step's sets to the run. The
  // step's gains then reach the log, the checkpoints and the caller's goal while it lasts.
  std::function<void(const Mask&, Weight)> adopt = nullptr;
  // A goal of the step's own; see Hooks.
  std::function<bool(Weight weight, Weight bound)> is_enough = nullptr;
};

// The one search object. It owns the best set, the bound, the budget, the clock and the log. Every
// loop offers its sets and bounds here, turns only while goes_on(), and solves its subproblems by
// step(). Weights and bounds that it is told must be the same on all ranks.
class Run {
 public:
  using Solver = std::function<Solution(Communicator&, const Options&, const Hooks&)>;

  // A run that `may_give_up` needs no kernel in the end, only a set.
  Run(Communicator& communicator, const Options& run_options, const Hooks& run_hooks,
      bool may_give_up = true);

  // Collective, as are the next two. Takes the set unless it is lighter than the best.
  void offer(std::string_view method, Candidate candidate);
  // For a set that is costly to make. `fetch` is collective, gives at least that weight, and must
  // stay valid until such a set is offered.
  void announce(std::string_view method, Weight weight, std::function<Candidate()> fetch);
  const Mask& best();
  // No set that beats the best weighs more.
  void tighten(std::string_view method, Weight bound);
  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] Weight bound() const { return bound_.value_or(kMaxWeightSum); }

  // Collective. From now on, a run with no time limit may do that much more work.
  void set_budget(double work);
  // Collective. Books the busiest rank's cost since the last time, but at least `least`, and
  // returns it. Costs are in the units of a Meter.
  double take_stock(double least = 0);
  [[nodiscard]] double spent() const { return spent_; }
  // From now on, spent() is the counted work even under a time limit. What is planned by that alone
  // repeats, so a run with more time passes through the sets of one with less.
  void charge_work() { std::tie(charges_work_, spent_) = std::pair(true, 0.0); }
  [[nodiscard]] double left() const;
  // Collective. Tells the caller how the run stands. Returns whether a gap is left that the caller
  // minds, and the effort to work on it.
  bool goes_on();
  // The same for a loop that has another aim than the best set.
  bool has_effort_left();
  // Collective. Only the time limit and stop requests count here.
  bool should_stop();
  // Collective. Runs the step and returns true, unless this or an earlier one was given up; see
  // comm/attempt.hpp.
  bool attempt(const std::function<void()>& step);
  // For the way to a quick method's answer, which the search must not fall short of. It may end a
  // little after the time limit, and use the spare part of the time that is kept for finishing.
  void with_grace(const std::function<void()>& quick);
  [[nodiscard]] double grace() const;

  // Collective unless the effort says otherwise. Every solve within a run is made by this.
  Solution step(const Effort& effort, const Solver& solver);

  void add(const ReduceCounts& counts);
  void add(const PlacementCounts& counts);
  void add(const SearchCounts& counts);
  void add(Event event, std::int64_t count) { counters_[event] += count; }

  // From now on, every step is held against this optimal set. Requires one rank.
  void begin_audit(const Buffer<Weight>& weights, const Mask& optimum);
  // Null unless one has begun.
  Audit* audit() { return audit_ ? &*audit_ : nullptr; }

  // Collective. Stops the clock and sums up the ranks' figures.
  Statistics figures();
  // The same, with the caller's form of the best set. Only Method::kAuto gives an open bound.
  Solution finish();

  Communicator& comm;
  const Options& options;
  const Hooks& hooks;
  Monitor monitor;
  // From one of the run's sets to what the caller gets. Collective.
  std::function<Mask(Mask)> to_caller = [](Mask chosen) { return chosen; };
  // With no time limit, an attempt that takes more work than this is given up, which ends the run.
  // Some items have so many conflicts that one pass over them would outlast any budget.
  double most_work_per_attempt = INFINITY;
  // Of the time that is kept for finishing. It is less where that was measured, not guessed.
  double spare_share = 0.5;
  // The conductor fills in the figures that are global already.
  Statistics statistics;
  // Who is making the next set, and who the next bound.
  struct Credit {
    std::string_view finder = "greedy";
    std::string_view prover = "total_weight";
  } credit;

 private:
  [[nodiscard]] bool searches() const { return options.method == Method::kAuto; }
  void note(const LogEntry& entry);
  void save_if_due();
  [[nodiscard]] Options options_for(const Effort& effort, double now) const;
  Hooks hooks_for(const Effort& effort, double now);
  void count_in(const Effort& effort, const Statistics& inner);

  Candidate held_;
  std::function<Candidate()> fetch_;
  Weight weight_ = kNoSet;
  std::optional<Weight> bound_;
  std::string_view prover_;
  // What the caller's goal was last asked about, and its answer.
  std::pair<Weight, Weight> asked_ = {kNoSet, kNoSet};
  bool is_enough_ = false;

  double budget_ = INFINITY;
  double spent_ = 0;
  bool charges_work_ = false;
  // At the last taking of stock: the slowest clock, and this rank's work.
  double seconds_ = 0;
  std::int64_t work_;
  bool may_give_up_;
  bool has_given_up_ = false;
  bool has_overspent_ = false;

  Weight saved_ = kNoSet;
  double saved_at_ = 0;
  double seconds_to_save_ = 0;
  // When the latest entries of a weight and of a bound were begun.
  std::array<double, 2> logged_at_{};
  Traffic traffic_before_;
  Counters counters_;
  std::optional<Audit> audit_;
  std::int64_t largest_share_ = 0;
};

}  // namespace disredu
