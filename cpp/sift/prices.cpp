#include "sift/prices.hpp"

#include <cmath>
#include <numeric>

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "sift/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::sifting;

// On an item's log of use: it is cut off above the first, and counts as none below the second.
// Below the third it is not looked at for some steps.
constexpr double kHighest = 30;
constexpr double kLowest = -14;

}  // namespace

PriceProof::PriceProof(Communicator& comm, const Buffer<Weight>& weights)
    : scale(comm.max(std::accumulate(weights.begin(), weights.end(), Weight{1},
                                     [](Weight a, Weight b) { return std::max(a, b); }))) {}

Wide PriceProof::pay_elements(Communicator& comm, const Conflicts& conflicts,
                              const Buffer<Weight>& weights, const Buffer<double>& prices) {
  const Items& items = conflicts.items();
  Wide share = 0;
  for (LocalId element = 0; element < prices.size(); ++element) {
    multipliers.push_back(scale.of_multiplier(prices[element]));
    expect(multipliers.back() >= 0, "an element has a negative price");
    if (conflicts.first_holder(comm, element) == comm.rank()) share += multipliers.back();
  }
  surpluses.resize(items.size());
  for (LocalId v = 0; v < items.size(); ++v) {
    check_interrupt_at(v);
    surpluses[v] = scale.of_weight(std::max<Weight>(weights[v], 0));
    for (const LocalId element : items.elements[v]) pay(v, multipliers[element]);
  }
  comm.count_work(static_cast<std::int64_t>(items.elements.items.size()));
  return share;
}

Prices::Prices(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights)
    : comm_(comm),
      conflicts_(conflicts),
      items_(conflicts.items()),
      weights_(weights),
      sums_(comm, conflicts),
      prices_(items_.element_ids.size(), 0) {
  for (LocalId v = 0; v < items_.size(); ++v) {
    const Span<const LocalId> elements = items_.elements[v];
    const double share = static_cast<double>(weights[v]) / static_cast<double>(elements.size());
    for (const LocalId element : elements) prices_[element] = std::max(prices_[element], share);
  }
  sums_.combine(prices_, [](double a, double b) { return std::max(a, b); });
  landings_ = prices_;
}

double Prices::coldness(LocalId v) const {
  return static_cast<double>(items_.elements[v].size()) /
         (warmth_ * static_cast<double>(weights_[v]));
}

double Prices::log_use(LocalId v) const {
  if (weights_[v] <= 0) return -INFINITY;
  auto surplus = static_cast<double>(weights_[v]);
  for (const LocalId element : items_.elements[v]) surplus -= prices_[element];
  return surplus * coldness(v);
}

Buffer<double> Prices::log_uses() const {
  Buffer<double> logs(items_.size());
  for (LocalId v = 0; v < items_.size(); ++v) {
    check_interrupt_at(v);
    logs[v] = log_use(v);
  }
  comm_.count_work(static_cast<std::int64_t>(items_.elements.items.size() / 2));
  return logs;
}

void Prices::step(const Buffer<LocalId>& active) {
  Buffer<Load> loads(prices_.size(), {0, 0});
  std::size_t work = 4 * prices_.size();
  for (const LocalId& v : active) {
    check_interrupt_at(&v - active.data());
    const Span<const LocalId> elements = items_.elements[v];
    work += 4 + (elements.size() / 2);
    const double log = log_use(v);
    if (log < kLowest) continue;
    const double use = std::exp(std::min(log, kHighest));
    const Load load = {use, use * coldness(v) * static_cast<double>(elements.size())};
    for (const LocalId element : elements) loads[element] = loads[element] + load;
  }
  comm_.count_work(static_cast<std::int64_t>(work));
  sums_.combine(loads);
  for (std::size_t e = 0; e < prices_.size(); ++e) {
    const auto [use, slope] = loads[e];
    const double change = use > 0 ? std::log(use) * use / slope : -prices_[e] * warmth_ / 8;
    const double landing = std::max(0.0, prices_[e] + change);
    const double drift = landing - std::exchange(landings_[e], landing);
    prices_[e] = std::max(0.0, landing + (kMomentum * drift));
  }
}

void Prices::advance(std::int64_t steps, double cooling) {
  Buffer<LocalId> active;
  for (int taken = 0; taken < steps; ++taken) {
    if (taken % kStepsBetweenSurveys == 0) {
      const Buffer<double> logs = log_uses();
      active =
          those_with(logs.size(), [&](LocalId v) { return logs[v] > tuning::sifting::kHopeless; });
    }
    step(active);
    warmth_ *= cooling;
  }
}

PriceProof Prices::proof() const {
  PriceProof proof(comm_, weights_);
  Wide share = proof.pay_elements(comm_, conflicts_, weights_, landings_);
  for (const std::int64_t surplus : proof.surpluses) share += std::max<std::int64_t>(surplus, 0);
  proof.total = sum_on_all(comm_, share);
  return proof;
}

}  // namespace disredu
