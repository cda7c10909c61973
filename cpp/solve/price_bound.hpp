#pragma once

#include "sift/spot_prices.hpp"
#include "solve/sifting.hpp"

namespace disredu {

// Bounds points or boxes by the prices of spots, in rounds that the search may come between. All is
// collective.
class PriceBound {
 public:
  explicit PriceBound(Sifting& sifting) : sifting_(sifting), run_(sifting.run) {}

  // Takes a round and returns true, unless all rounds would cost more than the allowance, or lower
  // the bound too slowly for a run that has `total`.
  bool advance(double allowance, double total);
  // Frees the memory that further rounds would need.
  void close() { prices_.reset(); }
  // Drops the items that the best prices so far show to be in no better set.
  void rule_out() const {
    if (proof_) sifting_.rule_out(*proof_);
  }

  // Prices that are far from settled mislead the search.
  [[nodiscard]] bool can_guide() const;
  // Whether the bound would stay wide, if the gap went on to shrink as it did in the last round.
  [[nodiscard]] bool has_failed() const;
  [[nodiscard]] const Buffer<float>& promise() const { return promise_; }

 private:
  Sifting& sifting_;
  Run& run_;
  std::optional<SpotPrices> prices_;
  std::optional<PriceProof> proof_;
  Buffer<float> promise_;
  // After the last three rounds, the newest last. It may rise in one, so its pace is taken over
  // two.
  std::array<double, 3> bounds_ = {INFINITY, INFINITY, INFINITY};
  double spent_ = 0;
  double last_cost_ = 0;
};

}  // namespace disredu
