#include "solve/run.hpp"

#include "base/check.hpp"
#include "base/errors.hpp"
#include "comm/attempt.hpp"

namespace disredu {
namespace {

// This rank's share of a run's statistics.
struct Share {
  Counters counters;
  std::array<double, kPhaseNames.size()> phase_seconds;
  double seconds;
  Traffic traffic;
  std::int64_t regrouped;
  bool stopped;
};

void add_shares(Communicator& comm, const Share& mine, Statistics& total) {
  for (const Share& share : comm.all_gather(mine)) {
    total.counters += share.counters;
    if (share.seconds > total.seconds) {
      total.seconds = share.seconds;
      total.phase_seconds = share.phase_seconds;
    }
    total.rounds = std::max(total.rounds, share.traffic.rounds);
    total.messages += share.traffic.messages;
    total.bytes += share.traffic.bytes;
    total.busiest_bytes = std::max(total.busiest_bytes, share.traffic.bytes);
    total.busiest_work = std::max(total.busiest_work, share.traffic.work);
    total.largest_regrouped_share = std::max(total.largest_regrouped_share, share.regrouped);
    total.stopped = total.stopped || share.stopped;
  }
}

}  // namespace

double slowest(Communicator& comm, double seconds) {
  constexpr double kTicksPerSecond = 1e9;
  const auto own = static_cast<std::int64_t>(seconds * kTicksPerSecond);
  return static_cast<double>(comm.max(own)) / kTicksPerSecond;
}

Run::Run(Communicator& communicator, const Options& run_options, const Hooks& run_hooks,
         bool may_give_up)
    : comm(communicator),
      options(run_options),
      hooks(run_hooks),
      monitor(options.time_limit_seconds, hooks),
      may_give_up_(may_give_up),
      traffic_before_(comm.traffic()),
      log_(hooks.log) {
  check(options);
}

bool Run::attempt(const std::function<void()>& step) {
  if (!may_give_up_) {
    step();
  } else if (!has_given_up_) {
    has_given_up_ = !disredu::attempt(comm, monitor, step);
  }
  return !has_given_up_;
}

bool Run::should_stop() {
  if (comm.any(monitor.should_stop())) monitor.stop();
  return monitor.stopped();
}

void Run::add(const ReduceCounts& counts) {
  counters_ += Counters{counts.rules, {}, {}};
  add(Event::kProposal, counts.border.proposals);
  add(Event::kTieBreak, counts.border.tie_breaks);
  add(Event::kMove, counts.border.moves);
  add(Event::kCrossingMove, counts.border.crossing_moves);
  add(Event::kChainedMove, counts.border.chained_moves);
  add(Event::kExcludedByPeer, counts.border.excluded_by_peers);
  comm.count_work(counts.work);
}

void Run::add(const PlacementCounts& counts) {
  if (comm.rank() == 0) add(Event::kRegrouping, counts.regroupings);
  largest_share_ = std::max(largest_share_, counts.largest_share);
}

void Run::add(const SearchCounts& counts) {
  counters_ += Counters{{}, {}, counts.methods};
  add(Event::kSolvedComponent, counts.solved_components);
  largest_share_ = std::max(largest_share_, counts.largest_region);
}

void Run::note(double seconds, Weight weight, std::optional<Weight> bound) {
  note({seconds, credit.finder, weight, /*is_bound=*/false});
  if (bound) note({seconds, credit.prover, *bound, /*is_bound=*/true});
  expect(weight <= bound.value_or(weight), "a set is heavier than its bound");
}

void Run::note(const LogEntry& entry) {
  for (Observer* observer : {audit(), static_cast<Observer*>(&log_)}) {
    if (observer != nullptr) observer->progressed(entry);
  }
}

void Run::begin_audit(const Csr& input, const Mask& optimum) {
  if (comm.size() > 1) throw InputError("an audit needs a single rank");
  audit_.emplace(input, optimum);
}

Statistics Run::finish() {
  monitor.enter(Phase::kLift);
  const Traffic& now = comm.traffic();
  const Traffic traffic = {now.rounds - traffic_before_.rounds,
                           now.messages - traffic_before_.messages,
                           now.bytes - traffic_before_.bytes, now.work - traffic_before_.work};
  add_shares(comm,
             {counters_, monitor.phase_seconds(), monitor.seconds(), traffic, largest_share_,
              monitor.stopped()},
             statistics);
  statistics.log = std::move(log_.entries);
  statistics.audited_steps = audit_ ? audit_->steps_checked() : 0;
  statistics.audit_has_lost_track = audit_ && audit_->has_lost_track();
  return statistics;
}

Statistics Run::finish_around(const Statistics& inner) {
  Statistics total = finish();
  double& setup = total.phase_seconds[static_cast<std::size_t>(Phase::kSetup)];
  setup = std::max(setup - inner.seconds, 0.0);
  for (std::size_t i = 0; i < kPhaseNames.size(); ++i)
    total.phase_seconds[i] += inner.phase_seconds[i];
  total.counters += inner.counters;
  total.largest_regrouped_share =
      std::max(total.largest_regrouped_share, inner.largest_regrouped_share);
  total.stopped = total.stopped || inner.stopped;
  return total;
}

}  // namespace disredu
