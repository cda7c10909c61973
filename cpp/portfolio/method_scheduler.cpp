#include "portfolio/method_scheduler.hpp"

#include "bound/method.hpp"
#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::methods;

constexpr std::size_t kFirstBound = kSearchMethods.size();
constexpr std::size_t kFirstExact = kFirstBound + kBoundMethods.size();
static_assert(kFirstExact + kExactMethods.size() == kMethodCount);

template <class Visit>
constexpr auto with_listed(std::size_t method, Visit visit) {
  if (method < kFirstBound) return visit(kSearchMethods[method]);
  if (method < kFirstExact) return visit(kBoundMethods[method - kFirstBound]);
  return visit(kExactMethods[method - kFirstExact]);
}

constexpr std::array<std::string_view, kMethodCount> all_names() {
  std::array<std::string_view, kMethodCount> names{};
  for (std::size_t i = 0; i < kMethodCount; ++i) {
    names[i] = with_listed(i, [](const auto& listed) { return listed.name; });
  }
  return names;
}

double entry_cost(std::size_t method, const Piece& piece) {
  const std::int64_t size = piece.size();
  const auto cost = static_cast<double>(with_listed(method, [&](const auto& listed) {
    return std::max(listed.entry_cost * load_of(piece.graph.rows()),
                    listed.uses_matrix && suits_matrix(piece) ? size * size : 0);
  }));
  return cost > 0 ? kLeastEntryCost + cost : 0;
}

}  // namespace

const std::array<std::string_view, kMethodCount> kMethodNames = all_names();

std::size_t method_index(std::string_view name) {
  return std::find(kMethodNames.begin(), kMethodNames.end(), name) - kMethodNames.begin();
}

bool SearchSettings::uses(std::string_view method) const { return (methods & only(method)) != 0; }

MethodScheduler::MethodScheduler(Piece& piece, const SearchContext& context)
    : piece_(piece), context_(context) {
  const SearchSettings& settings = context.settings;
  piece.observer = context.observer;
  piece.tables = context.counts.tables;
  piece.tables->bytes = static_cast<double>(settings.table_bytes);
  for (std::size_t method = 0; method < kMethodCount; ++method) {
    methods_[method].is_out = !settings.uses(kMethodNames[method]);
    turns_.add(entry_cost(method, piece_));
  }
}

void MethodScheduler::enter(std::size_t method) {
  MethodState& state = methods_[method];
  with_listed(method, [&](const auto& listed) {
    auto made = listed.make(piece_);
    using Made = typename decltype(made)::element_type;
    if constexpr (std::is_same_v<Made, SearchMethod>) state.search = made.get();
    if constexpr (std::is_same_v<Made, ExactMethod>) state.exact = made.get();
    state.worker = std::move(made);
  });
  state.is_out = !state.worker;
}

Tree* MethodScheduler::tree(std::size_t method) {
  return methods_[method].exact != nullptr ? methods_[method].exact->tree() : nullptr;
}

Tree& MethodScheduler::join_tree(std::size_t method, const Tree::Share& total) {
  if (!methods_[method].worker) enter(method);
  piece_.method = kMethodNames[method];
  const Weight bound_before = piece_.bound;
  tree(method)->conclude(total);
  if (piece_.bound < bound_before) context_.counts.prover = static_cast<std::int64_t>(method);
  return *tree(method);
}

bool MethodScheduler::may_run(std::size_t method, double horizon) const {
  const MethodState& state = methods_[method];
  if (state.is_out) return false;
  if (state.worker) {
    const Tree* tree = state.exact != nullptr ? state.exact->tree() : nullptr;
    return tree != nullptr ? tree->has_work() : !state.worker->is_finished();
  }
  if (entry_cost(method, piece_) > horizon) return false;
  switch (with_listed(method, [](const auto& listed) { return listed.sharing; })) {
    case Sharing::kEveryRank:
      return true;
    case Sharing::kOneRank:
      return static_cast<int>(method) % piece_.crew == piece_.place;
    default:
      return piece_.place == 0;
  }
}

bool MethodScheduler::is_on_trial(std::size_t method) const {
  return methods_[method].spent < kTrialPerEntry * entry_cost(method, piece_);
}

double MethodScheduler::work_left(std::size_t method) const {
  const MethodState& state = methods_[method];
  if (state.exact == nullptr || state.exact->is_finished()) return ExactMethod::kHopeless;
  return state.exact->work_left();
}

double MethodScheduler::work_to_proof() const {
  double least = ExactMethod::kHopeless;
  for (std::size_t method = kFirstExact; method < kMethodCount; ++method)
    least = std::min(least, work_left(method));
  return least;
}

double MethodScheduler::gap() const {
  return static_cast<double>(std::max<Weight>(piece_.bound - piece_.to_beat(), 1));
}

double MethodScheduler::gap_over_small() const {
  return gap() / (kSmallGap * static_cast<double>(piece_.bound));
}

// By the part of the gap that it would close at its present rate.
double MethodScheduler::share_of_bounding(std::size_t method, double horizon) const {
  // The LP may be above the first bound until it has cooled far enough to give prices.
  if (method < kFirstExact && !piece_.priced_rows) return kLargestBoundShare;
  if (method >= kFirstExact && is_on_trial(method)) return kTrialShare;
  const double closed = bound_gains_.rate(method) * std::min(horizon, bound_gains_.spent()) / gap();
  const double worth = std::min(1.0, gap_over_small());
  return std::max(kLeastShare, worth * worth * std::min(closed, kLargestBoundShare));
}

// From 0 to 1: how long the searches have gained nothing, and whether they agree on the best
// weight.
double MethodScheduler::settledness() const {
  const auto agreeing =
      std::count_if(methods_.begin(), methods_.begin() + kFirstBound,
                    [&](const MethodState& each) { return each.peak >= piece_.to_beat(); });
  const double idleness = weight_gains_.idleness();
  return idleness * idleness * (agreeing > 1 ? 1 : kTrustInOneSearch);
}

// By what each gains, and the longer none has gained, the more by how high each has come.
void MethodScheduler::set_search_shares(double horizon) {
  Weight highest = 0;
  std::size_t most_gained = 0;
  for (std::size_t method = 0; method < kFirstBound; ++method) {
    highest = std::max(highest, methods_[method].peak);
    if (methods_[method].gained > methods_[most_gained].gained) most_gained = method;
  }
  const auto merit = [&](std::size_t method) {
    return methods_[method].peak == highest ? 1 : kShareOfLaggard;
  };
  const double trust = 1 - weight_gains_.idleness();
  double merits = 0;
  double rest = 1;
  for (std::size_t method = 0; method < kFirstBound; ++method) {
    turns_.shares[method] = 0;
    if (!may_run(method, horizon)) continue;
    merits += merit(method);
    rest -= trust * weight_gains_.part(method);
  }
  for (std::size_t method = 0; method < kFirstBound; ++method) {
    if (!may_run(method, horizon)) continue;
    double least = is_on_trial(method) ? 2 * kTrialShare : kLeastSearchShare;
    // Gains come in lumps, so their rates mislead. The one that has gained most keeps a share.
    if (method == most_gained)
      least += trust * std::min(kShareOfLeader, kLumpiness * std::sqrt(weight_gains_.part(method)));
    turns_.shares[method] =
        (least + (trust * weight_gains_.part(method)) + (rest * merit(method) / merits)) *
        (1 - (kShareGivenUp * settledness()));
  }
}

void MethodScheduler::set_proof_shares(double horizon) {
  const double least_left = work_to_proof();
  const double strain = least_left / (horizon * piece_.crew);
  const double proof_share = share_of_proof(strain, weight_gains_.idleness());
  const double pace = 1 + (strain > kSafeStrain ? kBoundsPerProof * proof_share : 0);
  for (std::size_t method = kFirstBound; method < kMethodCount; ++method) {
    double& share = turns_.shares[method];
    share = may_run(method, horizon) ? pace * share_of_bounding(method, horizon) : 0;
    const double left = work_left(method);
    if (share == 0) continue;
    // Estimates can be far too high, so the floor sinks only with their logarithm.
    const double doubt = std::min(std::log10(1 + (left / (horizon * piece_.crew))), kMostDoubt);
    share = std::max(share, kProofFloor * settledness() / (1 + doubt));
    // The LP has no estimate, and may yet close a small gap by itself.
    if (method < kFirstExact)
      share = std::max(share, kLpPerProof * proof_share * (1 - gap_over_small()));
    if (left == ExactMethod::kHopeless) continue;
    double part = left == least_left ? 1 : kRivalShare * least_left / left;
    // A tree that has nearly closed the gap often ends long before its estimate.
    if (method == bound_holder_)
      part = std::max(part, std::min(strain, 1.0) * (1 - gap_over_small()));
    share = std::max(share, proof_share * part);
  }
}

double MethodScheduler::urgency(double horizon) const {
  const double trust = 1 - weight_gains_.idleness();
  const bool is_proof_near = work_to_proof() < kSafeStrain * horizon * piece_.crew;
  return is_proof_near ? 1 : kLeastUrgency + (trust * trust);
}

double MethodScheduler::take_turn(double work, double horizon) {
  set_search_shares(horizon);
  set_proof_shares(horizon);
  const double total = turns_.total();
  if (total == 0) return work;
  const std::size_t method = turns_.next();
  MethodState& state = methods_[method];
  piece_.method = kMethodNames[method];
  piece_.horizon = horizon * turns_.shares[method] / total;
  piece_.monitor.enter(method < kFirstBound ? Phase::kSearch : Phase::kExact);
  const Weight weight_before = piece_.best.weight();
  const Weight bound_before = piece_.bound;
  const std::int64_t steps_before = state.search != nullptr ? state.search->steps() : 0;
  const Meter meter(piece_.monitor);
  double counted = 0;
  if (!state.worker) {
    enter(method);
    counted = state.worker ? static_cast<double>(load_of(piece_.graph.rows())) : 0;
  }
  if (state.worker) counted += static_cast<double>(state.worker->advance(std::llround(work)));

  expect(piece_.best.weight() >= weight_before && piece_.bound <= bound_before,
         "a turn has lost weight, or raised the bound");
  expect(piece_.bound >= piece_.best.weight(), "a piece's bound is below its set");
  context_.counts.orbits += std::exchange(piece_.orbits, 0);
  const double cost = meter.cost(counted);
  state.spent += cost;
  state.gained += piece_.best.weight() - weight_before;
  if (piece_.best.weight() > weight_before) state.peak = piece_.best.weight();
  if (state.search != nullptr) state.peak = std::max(state.peak, state.search->peak());
  turns_.charge(method, cost);
  weight_gains_.note(method, cost, static_cast<double>(piece_.best.weight() - weight_before));
  // A first drop can be many times the gap that is left, which no later one can be.
  bound_gains_.note(method, cost,
                    std::min(gap(), static_cast<double>(bound_before - piece_.bound)));
  context_.comm.count_work(std::llround(counted));
  SearchCounts& counts = context_.counts;
  if (piece_.best.weight() > weight_before) counts.finder = static_cast<std::int64_t>(method);
  if (piece_.bound < bound_before) {
    counts.prover = static_cast<std::int64_t>(method);
    bound_holder_ = method;
  }
  counts.methods[method].seconds += meter.seconds();
  if (state.search != nullptr) counts.methods[method].steps += state.search->steps() - steps_before;
  return cost;
}

}  // namespace disredu
