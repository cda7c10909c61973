#include "solve/price_bound.hpp"

#include "solve/place_tuning.hpp"

namespace disredu {

bool PriceBound::advance(double allowance, double total) {
  using namespace tuning::pricing;
  if (has_failed()) allowance *= kWidePart;
  const double least_gain = 2 * tuning::pricing::kLeastGain * last_cost_ / total;
  if (spent_ + (last_cost_ / 2) >= allowance || bounds_[0] < bounds_[2] * (1 + least_gain))
    return false;
  run_.monitor.enter(Phase::kExact);
  run_.attempt([&] {
    if (!prices_)
      prices_.emplace(run_.comm, sifting_.conflicts, sifting_.live, run_.best(), run_.options.seed);
    PriceProof proof = prices_->advance();
    run_.tighten("prices", proof.bound());
    bounds_ = {bounds_[1], bounds_[2], static_cast<double>(proof.bound())};
    promise_ = prices_->promise();
    if (!proof_ || proof.total < proof_->total) proof_ = std::move(proof);
  });
  spent_ += last_cost_ = run_.take_stock();
  return true;
}

bool PriceBound::can_guide() const {
  using namespace tuning::pricing;
  return bounds_[2] < kWideBound * static_cast<double>(run_.weight()) &&
         bounds_[1] < tuning::pricing::kSettled * bounds_[2];
}

bool PriceBound::has_failed() const {
  using namespace tuning::pricing;
  const auto weight = static_cast<double>(run_.weight());
  const double gap = bounds_[2] - weight;
  const double factor = std::min(1.0, gap / (bounds_[1] - weight));
  return bounds_[1] < INFINITY &&
         weight + (gap * std::pow(factor, kRoundsAhead)) > kWideBound * weight;
}

}  // namespace disredu
