#include "solve/improver.hpp"

#include "construct/peeler.hpp"

namespace disredu {
namespace {

// Easy components are solved before any search, harder ones once it has found a set to beat.
constexpr std::int64_t kBudgetPerFirstProof = 64;
constexpr std::int64_t kBudgetPerSecondProof = 4;

constexpr int kMaxDescentPasses = 2;
// In mean weights of a chosen vertex.
constexpr double kStartTemperature = 0.07;
// The temperature reaches 0 a little before the cycle ends.
constexpr double kCoolingSpeed = 1.1;
constexpr double kLeastCycleSeconds = 0.02;
constexpr double kCycleGrowth = 6;
// Branch and bound gets about a tenth of each cycle.
constexpr double kProofWorkPerSecond = 2e7;
constexpr double kMicrosecondsPerSecond = 1e6;

}  // namespace

Improver::Improver(Run& run, const LocalGraph& graph, bool replicate, const Mask* start,
                   Weight known_bound, Observer observer)
    : run_(run), observer_(std::move(observer)), bound_(known_bound) {
  stopping_ = !set_up(graph, replicate, start);
  if (!stopping_) prove(0);
}

bool Improver::set_up(const LocalGraph& graph, bool replicate, const Mask* start) {
  const Options& options = run_.options;
  if (!run_.attempt([&] { team_.emplace(run_.comm, graph, replicate); })) {
    team_.reset();
    first_set_ = start != nullptr ? *start : Mask(graph.locals(), 0);
    return false;
  }
  // The set comes before the bound, in case the time is not enough for both.
  if (start != nullptr) {
    first_set_ = team_->share_joined(*start);
  } else if (team_->place() == 0) {
    run_.monitor.enter(Phase::kPeel);
    first_set_ =
        peel_kernel(team_->graph_comm(), team_->graph(), options, options, options, run_.monitor);
  }
  run_.monitor.enter(Phase::kExact);
  const auto bound_components = [&] { proof_.emplace(*team_, run_.monitor).bound_components(); };
  if (!run_.attempt(bound_components)) return false;
  bound_ = std::min(bound_, run_.comm.sum(proof_->bound()));
  if (start == nullptr) first_set_ = team_->share_joined(std::move(first_set_));
  if (!run_.attempt([&] { rounds_.emplace(run_.comm, *team_, first_set_, options.seed); })) {
    rounds_.reset();
  }
  return rounds_.has_value();
}

Mask Improver::best() {
  const Mask& chosen = rounds_ ? rounds_->state().remembered() : first_set_;
  return team_ ? team_->to_original(chosen) : chosen;
}

void Improver::take_stock() {
  SearchState& state = rounds_->state();
  const bool counts = team_->place() == 0;
  const auto open = static_cast<std::int64_t>(rounds_->open_count());
  const auto now = static_cast<std::int64_t>(run_.monitor.seconds() * kMicrosecondsPerSecond);
  const Tally total =
      run_.comm.reduce({{counts ? state.total() : 0, proof_->bound(), counts ? open : 0,
                         rounds_->steps(), run_.monitor.should_stop()},
                        {now, state.work}});
  weight_ = total.sum[0];
  bound_ = std::min(bound_, total.sum[1]);
  open_count_ = total.sum[2];
  steps_taken_ = total.sum[3];
  stopping_ = total.sum[4] > 0;
  seconds_ = static_cast<double>(total.max[0]) / kMicrosecondsPerSecond;
  busiest_work_ = total.max[1];
  if (weight_ >= best_weight_) {
    best_weight_ = weight_;
    state.remember();
  }
  if (!observer_(*this)) stopping_ = true;
}

void Improver::prove(std::int64_t budget) {
  run_.monitor.enter(Phase::kExact);
  SearchState& state = rounds_->state();
  state.return_to_remembered();
  state.synchronise(team_->graph_comm());
  solved_ += proof_->close_components(state, budget);
  rounds_->set_open(proof_->open_vertices());
  take_stock();
  run_.monitor.enter(Phase::kSearch);
}

void Improver::run_round(double temperature) {
  rounds_->run(temperature);
  take_stock();
}

void Improver::descend(std::int64_t budget) {
  const std::int64_t end = busiest_work_ + budget;
  const std::int64_t last_step = steps_taken_ + (kMaxDescentPasses * open_count_);
  while (steps_taken_ < last_step && !is_over() && busiest_work_ < end) run_round(0);
}

void Improver::cool(const std::function<double()>& progress) {
  const Mask& chosen = rounds_->state().chosen();
  const std::int64_t size =
      run_.comm.sum(team_->place() == 0 ? std::count(chosen.begin(), chosen.end(), 1) : 0);
  const double start =
      kStartTemperature * static_cast<double>(weight_) / static_cast<double>(size + 1);
  while (!is_over() && progress() < 1)
    run_round(start * std::max(0.0, 1 - (progress() * kCoolingSpeed)));
}

void Improver::run_for(std::int64_t budget) {
  if (stopping_) return;
  const std::int64_t end = busiest_work_ + budget;
  prove(budget / kBudgetPerFirstProof);
  descend(budget);
  if (!is_over()) prove(budget / kBudgetPerSecondProof);
  const std::int64_t begin = busiest_work_;
  if (begin >= end) return;
  cool([&] {
    return static_cast<double>(busiest_work_ - begin) / static_cast<double>(end - begin);
  });
}

void Improver::run_to_deadline() {
  if (!run_.monitor.deadline()) return;
  const double limit_seconds = *run_.monitor.deadline();
  double cycle = std::max(kLeastCycleSeconds, seconds_ / kCycleGrowth);
  while (!is_over()) {
    cycle *= kCycleGrowth;
    prove(
        static_cast<std::int64_t>(kProofWorkPerSecond * std::min(cycle, limit_seconds - seconds_)));
    const double begin = seconds_;
    // The next cycle must be longer than this one, or it would gain nothing.
    if (begin + (3 * cycle) > limit_seconds)
      cycle = std::max(limit_seconds - begin, kLeastCycleSeconds);
    cool([&] { return (seconds_ - begin) / cycle; });
  }
}

}  // namespace disredu
