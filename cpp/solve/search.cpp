#include "solve/search.hpp"

#include <cmath>
#include <numeric>

#include "solve/greedy.hpp"
#include "solve/pipeline.hpp"

namespace disredu {
namespace {

// A round is short enough that moves of different ranks seldom meet, and that the clock is read
// every few milliseconds.
constexpr std::size_t kVerticesPerStep = 16;
constexpr std::size_t kLeastSteps = 4;
constexpr std::int64_t kWorkPerExchange = 1 << 13;
constexpr std::int64_t kMaxWorkPerRound = 1 << 18;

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

Search::Search(Communicator& comm, const LocalGraph& graph, const Options& options,
               Monitor& monitor, bool replicate, const Mask* start, Weight known_bound,
               Observer observer)
    : comm_(comm),
      options_(options),
      monitor_(monitor),
      observer_(std::move(observer)),
      random_(mix(options.seed, comm.rank())),
      team_(comm, graph, replicate),
      proof_(team_, monitor),
      state_(team_.graph_comm(), team_.graph(), first_solution(start)),
      steps_(state_, random_),
      bound_(known_bound) {
  prove(0);
}

Mask Search::first_solution(const Mask* start) {
  if (start != nullptr) return team_.share_joined(*start);
  monitor_.enter(Phase::kPeel);
  Mask chosen;
  if (team_.place() == 0) {
    Pipeline pipeline(team_.graph_comm(), team_.graph(), options_, monitor_);
    pipeline.peel();
    pipeline.close_empty();
    chosen = pipeline.lift({});
    extend_greedily(team_.graph_comm(), team_.graph(), pace_of(options_), chosen);
  }
  return team_.share_joined(std::move(chosen));
}

void Search::take_stock() {
  const bool counts = team_.place() == 0;
  const Tally total = comm_.reduce(
      {{counts ? state_.total() : 0, proof_.bound(),
        counts ? static_cast<std::int64_t>(open_.size()) : 0, own_steps_, monitor_.should_stop()},
       {static_cast<std::int64_t>(monitor_.seconds() * kMicrosecondsPerSecond), state_.work}});
  weight_ = total.sum[0];
  bound_ = std::min(bound_, total.sum[1]);
  open_count_ = total.sum[2];
  steps_taken_ = total.sum[3];
  stopping_ = total.sum[4] > 0;
  seconds_ = static_cast<double>(total.max[0]) / kMicrosecondsPerSecond;
  busiest_work_ = total.max[1];
  if (weight_ >= best_weight_) {
    best_weight_ = weight_;
    state_.remember();
  }
  observer_(*this);
}

void Search::prove(std::int64_t budget) {
  monitor_.enter(Phase::kExact);
  state_.return_to_remembered();
  state_.synchronise(team_.graph_comm());
  closed_components_ += proof_.close_components(state_, budget);
  open_ = proof_.open_vertices();
  cursor_ = open_.size() * team_.place() / team_.size();
  take_stock();
  monitor_.enter(Phase::kSearch);
}

void Search::run_round(double temperature) {
  const std::int64_t end = state_.work + kMaxWorkPerRound;
  if (comm_.size() > 1) state_.work += kWorkPerExchange;
  const bool is_alone = comm_.size() == 1;
  const std::size_t most =
      is_alone ? open_.size() : kLeastSteps + (open_.size() / kVerticesPerStep / team_.size());
  steps_.keep_journal(team_.size() > 1);
  for (std::size_t taken = 0; taken < most && !open_.empty() && state_.work < end; ++taken) {
    const double loss = temperature > 0 ? -temperature * std::log(1 - random_.unit()) : 0;
    steps_.step(open_[cursor_], static_cast<Weight>(std::min<double>(loss, kMaxWeightSum)));
    cursor_ = cursor_ + 1 < open_.size() ? cursor_ + 1 : 0;
    ++own_steps_;
  }
  if (team_.size() > 1) {
    for (const auto& parcel : team_.share(steps_.take_back_journal())) steps_.replay(parcel.items);
  }
  state_.synchronise(team_.graph_comm());
  take_stock();
}

void Search::descend(std::int64_t budget) {
  const std::int64_t end = busiest_work_ + budget;
  const std::int64_t last_step = steps_taken_ + (kMaxDescentPasses * open_count_);
  while (steps_taken_ < last_step && !is_over() && busiest_work_ < end) run_round(0);
}

void Search::cool(const std::function<double()>& progress) {
  const auto chosen = std::count(state_.chosen().begin(), state_.chosen().end(), 1);
  const std::int64_t size = comm_.sum(team_.place() == 0 ? chosen : 0);
  const double start =
      kStartTemperature * static_cast<double>(weight_) / static_cast<double>(size + 1);
  while (!is_over() && progress() < 1)
    run_round(start * std::max(0.0, 1 - (progress() * kCoolingSpeed)));
}

void Search::run_for(std::int64_t budget) {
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

void Search::run_until(double limit_seconds) {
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
