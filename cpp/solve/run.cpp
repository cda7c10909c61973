#include "solve/run.hpp"

#include "base/check.hpp"
#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "comm/attempt.hpp"
#include "comm/solo_transport.hpp"
#include "portfolio/shares.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

// A tally carries whole numbers only.
constexpr double kTicksPerSecond = 1e9;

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
  const auto own = static_cast<std::int64_t>(seconds * kTicksPerSecond);
  return static_cast<double>(comm.max(own)) / kTicksPerSecond;
}

Options less_time_since(Communicator& comm, double start, Options options) {
  if (std::optional<double>& limit = options.time_limit_seconds) {
    const double used = std::min(*limit, slowest(comm, rank_seconds() - start));
    *limit -= used;
    options.used_seconds += used;
  }
  return options;
}

Run::Run(Communicator& communicator, const Options& run_options, const Hooks& run_hooks,
         bool may_give_up)
    : comm(communicator),
      options(run_options),
      hooks(run_hooks),
      monitor(options.time_limit_seconds, hooks),
      work_(effort_of(comm)),
      may_give_up_(may_give_up),
      traffic_before_(comm.traffic()) {
  check(options);
}

void Run::offer(std::string_view method, Candidate candidate) {
  announce(method, candidate.weight, nullptr);
  if (candidate.weight < weight_) return;
  held_ = std::move(candidate);
  fetch_ = nullptr;
}

void Run::announce(std::string_view method, Weight weight, std::function<Candidate()> fetch) {
  if (weight <= weight_) return;
  expect(weight <= bound(), "a set is heavier than its bound");
  weight_ = weight;
  fetch_ = std::move(fetch);
  note({slowest(comm, monitor.seconds()), method, weight, /*is_bound=*/false});
}

void Run::tighten(std::string_view method, Weight bound) {
  bound = std::max(bound, weight_);
  if (bound_ && bound >= *bound_) return;
  bound_ = bound;
  prover_ = method;
  if (audit_) audit_->bounded_whole(method, bound);
}

const Mask& Run::best() {
  if (fetch_) offer("greedy", fetch_());
  expect(held_.weight == weight_, "a set is lighter than was announced");
  return held_.chosen;
}

// Ignores what is no news. A method's entry gives way to its next, if that follows at once.
void Run::note(const LogEntry& entry) {
  constexpr double kResolution = 0.02;
  std::vector<LogEntry>& log = statistics.log;
  const auto last = std::find_if(log.rbegin(), log.rend(), [&](const LogEntry& each) {
    return each.is_bound == entry.is_bound;
  });
  double& since = logged_at_[entry.is_bound ? 1 : 0];
  const bool has_last = last != log.rend();
  if (has_last && (entry.is_bound ? entry.value >= last->value : entry.value <= last->value))
    return;
  if (has_last && last->method == entry.method && entry.seconds < since * (1 + kResolution)) {
    log.erase(std::next(last).base());
  } else {
    since = entry.seconds;
  }
  log.push_back(entry);
  if (hooks.log) hooks.log(entry);
}

void Run::set_budget(double work) {
  take_stock();
  budget_ = spent_ + work;
}

double Run::take_stock(double least) {
  const std::int64_t work = effort_of(comm);
  const Tally total = comm.reduce(
      {{}, {std::llround(monitor.seconds() * kTicksPerSecond), work - std::exchange(work_, work)}});
  const double seconds = static_cast<double>(total.max[0]) / kTicksPerSecond;
  const bool is_time = monitor.deadline() && !charges_work_;
  const double cost = 1 + std::max(least, is_time ? (seconds - seconds_) * Meter::kWorkPerSecond
                                                  : static_cast<double>(total.max[1]));
  seconds_ = seconds;
  spent_ += cost;
  return cost;
}

double Run::left() const {
  const std::optional<double> deadline = monitor.deadline();
  return deadline ? (*deadline - seconds_) * Meter::kWorkPerSecond : budget_ - spent_;
}

void Run::save_if_due() {
  const std::optional<double> deadline = monitor.deadline();
  if (!hooks.checkpoint || weight_ <= saved_ ||
      seconds_ < saved_at_ + hooks.checkpoint_interval_seconds ||
      (deadline && seconds_ + seconds_to_save_ >= *deadline))
    return;
  const Mask answer = to_caller(best());
  hooks.checkpoint(answer, saved_ = weight_);
  saved_at_ = slowest(comm, monitor.seconds());
  seconds_to_save_ = saved_at_ - seconds_;
}

bool Run::goes_on() {
  take_stock();
  if (searches() && weight_ > kNoSet) {
    monitor.set_best_weight(weight_);
    if (bound_) monitor.set_bound(*bound_);
    if (bound_) note({seconds_, prover_, *bound_, /*is_bound=*/true});
    const std::pair standing(weight_, bound());
    if (hooks.is_enough && std::exchange(asked_, standing) != standing)
      is_enough_ = hooks.is_enough(weight_, bound());
    save_if_due();
  }
  return weight_ < bound() && !is_enough_ && has_effort_left();
}

bool Run::has_effort_left() {
  take_stock();
  // The slowest rank's clock may have reached the deadline before any rank asked its own.
  if (monitor.deadline() && left() <= 0) monitor.stop();
  return !should_stop() && left() > 0;
}

bool Run::attempt(const std::function<void()>& step) {
  const auto bounded_step = [&, start = comm.traffic().work] {
    const InterruptScope scope([&] {
      has_overspent_ = static_cast<double>(comm.traffic().work - start) > most_work_per_attempt;
      if (has_overspent_) throw GivenUp();
    });
    step();
  };
  const bool is_bounded = !monitor.deadline() && most_work_per_attempt < INFINITY;
  if (!may_give_up_) {
    step();
  } else if (!has_given_up_) {
    has_given_up_ = !(is_bounded ? disredu::attempt(comm, monitor, bounded_step)
                                 : disredu::attempt(comm, monitor, step));
    if (has_given_up_) has_overspent_ = comm.any(has_overspent_);
  }
  return !has_given_up_;
}

bool Run::should_stop() {
  if (comm.any(monitor.should_stop())) monitor.stop();
  return monitor.stopped();
}

double Run::grace() const {
  using namespace tuning::finishing;
  if (options.is_brief || !options.time_limit_seconds) return 0;
  const double limit = *options.time_limit_seconds + options.used_seconds;
  return std::min(kLargestGrace * limit, kGraceSeconds + (kGraceShare * limit));
}

void Run::with_grace(const std::function<void()>& quick) {
  const double more = (spare_share * monitor.reserved()) + grace();
  monitor.reserve(monitor.reserved() - more);
  quick();
  monitor.reserve(monitor.reserved() + more);
}

Options Run::options_for(const Effort& effort, double now) const {
  Options own = options;
  own.method = effort.method.value_or(own.method);
  own.rules &= effort.rules;
  // Within a search, a quick method must give what it gives by itself.
  if (searches() && own.method != Method::kAuto) own.rules &= kPaperRules;
  own.methods = effort.methods.value_or(own.methods);
  own.seed = effort.seed.value_or(own.seed);
  own.is_brief = own.is_brief || !effort.is_whole;
  own.partition = own.partition && effort.is_whole;
  if (own.method == Method::kGreedy && !effort.is_whole) own.threads = 1;
  if (std::isfinite(effort.work))
    own.search_budget = std::llround(std::clamp<double>(effort.work, 0, 0x1p60));
  own.time_limit_seconds.reset();
  if (const std::optional<double> deadline = monitor.deadline(); deadline && effort.may_use_clock)
    own.time_limit_seconds =
        std::max(0.0, std::min(effort.work / Meter::kWorkPerSecond, *deadline - now));
  return own;
}

Hooks Run::hooks_for(const Effort& effort, double now) {
  Hooks own;
  own.partitioner = hooks.partitioner;
  own.is_enough = effort.is_enough;
  own.should_stop = [this] { return monitor.should_stop(); };
  own.seconds_between_questions = effort.is_whole ? hooks.seconds_between_questions : 0;
  if (effort.is_whole) {
    own.progress = hooks.progress;
    own.should_stop = [this] {
      if (!monitor.stopped() && hooks.should_stop && hooks.should_stop()) monitor.stop();
      return monitor.stopped();
    };
  }
  if (!effort.adopt) return own;
  own.log = [this, &effort, now](LogEntry entry) {
    entry.seconds += now;
    if (!entry.is_bound) monitor.set_best_weight(std::max(weight_, entry.value));
    if (!entry.is_bound || (effort.is_whole && entry.value >= weight_)) note(entry);
  };
  if (hooks.is_enough) {
    own.is_enough = [this, &effort](Weight weight, Weight bound) {
      weight = std::max(weight, weight_);
      return hooks.is_enough(weight, effort.is_whole ? std::max(bound, weight) : this->bound());
    };
  }
  if (hooks.checkpoint) {
    own.checkpoint_interval_seconds = hooks.checkpoint_interval_seconds;
    own.checkpoint = [this, &effort](const Mask& chosen, Weight weight) {
      effort.adopt(chosen, weight);
      take_stock();
      save_if_due();
    };
  }
  return own;
}

void Run::count_in(const Effort& effort, const Statistics& inner) {
  // Only then has the step's traffic not passed through this run's communicator.
  if (effort.is_alone || inner.threads > 1) comm.count_work(inner.busiest_work);
  if (inner.threads > 1) {
    spent_ +=
        monitor.deadline() ? 0 : static_cast<double>(tuning::turns::kWorkPerMeeting * inner.rounds);
    statistics.threads = std::max(statistics.threads, inner.threads);
    statistics.rounds += inner.rounds;
    statistics.messages += inner.messages;
    statistics.bytes += inner.bytes;
    statistics.busiest_bytes += inner.busiest_bytes;
  }
  if (effort.is_alone || comm.rank() == 0)
    counters_ += effort.is_whole ? inner.counters : Counters{{}, {}, inner.counters.methods};
  if (!effort.is_whole) return;
  monitor.book(inner.phase_seconds);
  largest_share_ = std::max(largest_share_, inner.largest_regrouped_share);
  statistics.cut_edges = inner.cut_edges;
  statistics.kernel = inner.kernel;
  statistics.stopped = statistics.stopped || inner.stopped;
  statistics.audited_steps += inner.audited_steps;
  statistics.audit_has_lost_track = inner.audit_has_lost_track;
}

Solution Run::step(const Effort& effort, const Solver& solver) {
  SoloTransport transport;
  Communicator alone(transport);
  Communicator& team = effort.is_alone ? alone : comm;
  const double now = slowest(team, monitor.seconds());
  Solution solution = solver(team, options_for(effort, now), hooks_for(effort, now));
  count_in(effort, solution.statistics);
  if (effort.adopt && solution.weight > kNoSet) effort.adopt(solution.chosen, solution.weight);
  if (effort.is_whole && solution.upper_bound) {
    const std::vector<LogEntry>& log = solution.statistics.log;
    const auto last = std::find_if(log.rbegin(), log.rend(), std::mem_fn(&LogEntry::is_bound));
    tighten(last == log.rend() ? prover_ : last->method, *solution.upper_bound);
  }
  return solution;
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
  add(Event::kOrbit, counts.orbits);
  add(Event::kSolvedComponent, counts.solved_components);
  largest_share_ = std::max(largest_share_, counts.largest_region);
}

void Run::begin_audit(const Buffer<Weight>& weights, const Mask& optimum) {
  if (comm.size() > 1) throw InputError("an audit needs a single rank");
  audit_.emplace(weights, optimum);
}

Statistics Run::figures() {
  monitor.enter(Phase::kLift);
  const Traffic& now = comm.traffic();
  const Traffic traffic = {now.rounds - traffic_before_.rounds,
                           now.messages - traffic_before_.messages,
                           now.bytes - traffic_before_.bytes, now.work - traffic_before_.work};
  add_shares(comm,
             {counters_, monitor.phase_seconds(), monitor.seconds(), traffic, largest_share_,
              monitor.stopped() && !has_overspent_},
             statistics);
  if (audit_) statistics.audited_steps += audit_->steps_checked();
  if (audit_ && audit_->has_lost_track()) statistics.audit_has_lost_track = true;
  return std::move(statistics);
}

Solution Run::finish() {
  monitor.enter(Phase::kLift);
  best();
  Solution solution;
  solution.weight = weight_;
  if (weight_ > kNoSet) solution.chosen = to_caller(std::move(held_.chosen));
  if (searches() || bound_ == weight_) solution.upper_bound = bound_;
  if (solution.upper_bound > kNoSet)
    note({slowest(comm, monitor.seconds()), prover_, bound(), /*is_bound=*/true});
  solution.statistics = figures();
  return solution;
}

}  // namespace disredu
