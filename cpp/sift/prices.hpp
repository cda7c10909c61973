#pragma once

#include "bound/rows.hpp"
#include "items/element_sums.hpp"

namespace disredu {

// What prices of the elements prove, in whole units: no set weighs more than all prices plus what
// they leave unpaid of each item's weight.
struct PriceProof {
  [[nodiscard]] Weight bound() const { return scale.to_bound(total); }
  // On the sets that hold this own item.
  [[nodiscard]] Weight bound_with(LocalId v) const {
    return scale.to_bound(total + std::min<std::int64_t>(surpluses[v], 0));
  }

  FixedPoint scale;
  Buffer<std::int64_t> multipliers;
  // An item's weight less its elements' multipliers, and no less than the type can hold.
  Buffer<std::int64_t> surpluses;
  Wide total = 0;
};

// Prices of the elements that tend to the dual of the LP "each element is used at most once".
// The dual is smoothed: an item is used to the extent exp(surplus / temperature). An item's
// temperature is the common `warmth` times its weight for each element, so scales may differ
// widely. Items of weight <= 0 are left out, and weights may fall to 0 between calls. All is
// collective.
class Prices {
 public:
  // How many steps go between two proofs, and the warmth at which cooling ends.
  static constexpr int kStepsPerBatch = 16;
  static constexpr double kColdest = 1e-3;

  // Each element starts at the most that any item gives for it.
  Prices(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights);

  // Takes steps of accelerated descent, and multiplies the warmth by `cooling` in each.
  void advance(int steps, double cooling);

  [[nodiscard]] double warmth() const { return warmth_; }
  // The logarithm of each own item's use. Not collective.
  [[nodiscard]] Buffer<double> log_uses() const;
  [[nodiscard]] PriceProof proof() const;

 private:
  // An element's use, and how fast that falls if all prices rise.
  struct Load {
    double use;
    double slope;

    Load operator+(const Load& other) const { return {use + other.use, slope + other.slope}; }
  };

  [[nodiscard]] double coldness(LocalId v) const;
  [[nodiscard]] double log_use(LocalId v) const;
  void step(const Buffer<LocalId>& active);

  Communicator& comm_;
  const Conflicts& conflicts_;
  const Items& items_;
  const Buffer<Weight>& weights_;
  ElementSums sums_;
  double warmth_ = 1;
  Buffer<double> prices_;
  // Where the last step led before momentum was added.
  Buffer<double> landings_;
};

}  // namespace disredu
