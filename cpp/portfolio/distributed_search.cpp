#include "portfolio/distributed_search.hpp"

namespace disredu {
namespace {

constexpr std::array<std::string_view, 2> kWalkerNames = {"paths", "annealing"};
constexpr std::array<MakeWalker*, 2> kWalkers = {path_walker, swap_walker};
// In mean weights of a chosen vertex.
constexpr std::array<double, 2> kStartTemperatures = {0.1, 0.25};
// The temperature reaches 0 a little before the cycle ends.
constexpr double kCoolingSpeed = 1.1;
constexpr double kFirstCyclePerLoad = 48;
constexpr double kCycleGrowth = 3;

// Between two exchanges a rank visits so few of its vertices that moves of different ranks seldom
// meet.
constexpr std::size_t kVerticesPerStart = 16;
constexpr std::size_t kLeastStarts = 4;
constexpr std::int64_t kWorkPerTurn = 1 << 18;
constexpr std::int64_t kWorkPerExchange = 1 << 13;

constexpr double kBoundShare = 0.2;
constexpr double kBoundEntryPerLoad = 96;

}  // namespace

DistributedSearch::DistributedSearch(Communicator& comm, Csr rows, const Mask& start, Weight bound,
                                     const SearchContext& context)
    : comm_(comm),
      context_(context),
      rows_(std::move(rows)),
      graph_(comm, rows_, LocalGraph::Consume{}),
      random_(mix(context.seed, comm.rank())),
      state_(comm, graph_, start),
      starts_(all_vertices(graph_)),
      load_(static_cast<double>(comm.max(load_of(rows_)))),
      weight_(comm.sum(state_.total())),
      bound_(bound) {
  turns_.add(0);
  turns_.add(kBoundEntryPerLoad * load_);
  for (std::size_t i = 0; i < kWalkers.size(); ++i) {
    if (!context.settings.uses(kWalkerNames[i])) continue;
    walkers_[i] = kWalkers[i](state_, random_);
    turns_.shares[0] = 1;
  }
  turns_.shares[1] = context.settings.uses("relaxation") ? kBoundShare : 0;
  // The first cycle is a descent. Then each walker has one before they are compared.
  rates_.fill(std::numeric_limits<double>::infinity());
  cycle_ = {walkers_[0] ? 0U : 1U, 0, kFirstCyclePerLoad * load_, 0, weight_};
}

void DistributedSearch::offer(const Mask& chosen) {
  const Weight weight = comm_.sum(weight_of(graph_, span_of(members_of(chosen))));
  if (weight <= weight_) return;
  // Through the empty set, so that no vertex enters beside a ghost that is about to leave.
  for (const Mask& step : {Mask(chosen.size(), 0), chosen}) {
    for (const LocalId v : differences(step, state_.chosen())) state_.flip(v);
    state_.synchronise(comm_);
  }
  state_.remember();
  weight_ = weight;
}

void DistributedSearch::begin_cycle(double horizon) {
  if (cycle_.temperature > 0)
    rates_[cycle_.walker] = static_cast<double>(weight_ - cycle_.weight_before) / cycle_.spent;
  const std::size_t other = 1 - cycle_.walker;
  const std::size_t walker =
      walkers_[other] && rates_[other] >= rates_[cycle_.walker] ? other : cycle_.walker;
  const Mask& chosen = state_.remembered();
  const auto size = static_cast<double>(comm_.sum(std::count(chosen.begin(), chosen.end(), 1)));
  const double length = std::isinf(rates_[walker]) ? cycle_.length / 2 : kCycleGrowth * spent_;
  const double left = horizon / turns_.total();
  // A last cycle that is much shorter than the one before would gain nothing.
  cycle_ = {walker, kStartTemperatures[walker] * static_cast<double>(weight_ + 1) / (size + 1),
            2 * length > left ? left : length, 0, weight_};
}

double DistributedSearch::search(double horizon) {
  context_.monitor.enter(Phase::kSearch);
  if (cycle_.spent >= cycle_.length) begin_cycle(horizon);
  const Meter meter(context_.monitor);
  state_.work = 0;
  if (!starts_.empty()) {
    const double warmth = std::max(0.0, 1 - (kCoolingSpeed * cycle_.spent / cycle_.length));
    const std::size_t count =
        std::min(kLeastStarts + (starts_.size() / kVerticesPerStart), starts_.size() - cursor_);
    cursor_ += walkers_[cycle_.walker]->walk({&starts_[cursor_], &starts_[cursor_] + count},
                                             warmth * cycle_.temperature, kWorkPerTurn);
    cursor_ %= starts_.size();
  }
  state_.synchronise(comm_);
  context_.comm.count_work(state_.work);
  context_.counts.methods[method_index(kWalkerNames[cycle_.walker])].seconds += meter.seconds();
  const Tally total = comm_.reduce(
      {{state_.total()},
       {std::llround(meter.cost(static_cast<double>(state_.work + kWorkPerExchange)))}});
  if (total.sum[0] > weight_) context_.counts.finder = method_index(kWalkerNames[cycle_.walker]);
  if (total.sum[0] >= weight_) {
    weight_ = total.sum[0];
    state_.remember();
  }
  const auto cost = static_cast<double>(total.max[0]);
  cycle_.spent += cost;
  spent_ += cost;
  return cost;
}

double DistributedSearch::tighten_bound() {
  context_.monitor.enter(Phase::kExact);
  const Meter meter(context_.monitor);
  if (!ascent_) ascent_.emplace(comm_, graph_, random_.next(), /*uses_cycles=*/true);
  const std::int64_t work = ascent_->advance(kWorkPerTurn);
  if (ascent_->dual() && ascent_->dual()->bound() < bound_) {
    bound_ = ascent_->dual()->bound();
    context_.counts.prover = method_index("relaxation");
  }
  context_.comm.count_work(work);
  context_.counts.methods[method_index("relaxation")].seconds += meter.seconds();
  return static_cast<double>(
      comm_.max(std::llround(meter.cost(static_cast<double>(work + kWorkPerExchange)))));
}

void DistributedSearch::run(const Round& round) {
  for (double spent = 0; spent < round.work && turns_.total() > 0 && weight_ < bound_;) {
    const std::size_t taker = turns_.next();
    const double cost = taker == 0 ? search(round.horizon - spent) : tighten_bound();
    turns_.charge(taker, cost);
    spent += cost;
  }
}

}  // namespace disredu
