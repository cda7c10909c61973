#pragma once

#include "bound/rows.hpp"
#include "items/element_sums.hpp"
#include "sift/tuning.hpp"

namespace disredu {

// What prices of cliques prove, in whole units: no set weighs more than all prices plus what they
// leave unpaid of each item's weight. The holders of an element are one such clique.
struct PriceProof {
  // Collective. Has no prices yet.
  PriceProof(Communicator& comm, const Buffer<Weight>& weights);

  // Rounds the elements' prices, and sets the surpluses. Returns this rank's share of the prices.
  Wide pay_elements(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights,
                    const Buffer<double>& prices);
  // A surplus stays so high that another multiplier can be taken off it.
  void pay(LocalId v, std::int64_t multiplier) {
    surpluses[v] = std::max(surpluses[v] - multiplier, -(std::int64_t{1} << 62));
  }
  void add_clique(const Buffer<LocalId>& members, std::int64_t multiplier) {
    if (multiplier == 0) return;
    cliques.push(members);
    clique_multipliers.push_back(multiplier);
  }

  [[nodiscard]] Weight bound() const { return scale.to_bound(total); }
  // On the sets that hold this own item.
  [[nodiscard]] Weight bound_with(LocalId v) const {
    return scale.to_bound(total + std::min<std::int64_t>(surpluses[v], 0));
  }
  [[nodiscard]] float unpaid_share(LocalId v, Weight weight) const {
    return static_cast<float>(surpluses[v]) /
           static_cast<float>(scale.of_weight(std::max<Weight>(weight, 1)));
  }

  FixedPoint scale;
  // Of the elements.
  Buffer<std::int64_t> multipliers;
  // The other cliques, if they were asked for.
  Lists<LocalId> cliques;
  Buffer<std::int64_t> clique_multipliers;
  // An item's weight less its cliques' multipliers.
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
  // Each element starts at the most that any item gives for it.
  Prices(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights);

  // Takes steps of accelerated descent, and multiplies the warmth by `cooling` in each.
  void advance(std::int64_t steps, double cooling);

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
