#pragma once

#include "model/task.hpp"

// Prices on the limits turn a limited problem into a plain one. At any prices, no set within the
// limits weighs more than the best set does once it has paid for what it uses and been paid for the
// room. Floating point only suggests them.
namespace disredu {

// A set without rivals, which may break the limits.
struct Sample : Candidate {
  Usage excess{};

  [[nodiscard]] long double value_at(const Rates& rates) const {
    return weight - (rates[0] * excess[0]) - (rates[1] * excess[1]);
  }
};

// The rates in a range at which the best of the first `count` samples is worth least. Requires that
// `last` are those for one sample less.
Rates best_rates(const std::vector<const Sample*>& samples, std::size_t count, const Rates& last,
                 const Rates& lowest, const Rates& highest);

// The plain problem for a part at some prices. Making it is collective.
struct Priced {
  // `fixed` is the set of the vertices that are in.
  Priced(const Task& task, const Part& part, Weights weights, const Sample& fixed, Tariff prices);

  // On the part's sets within the limits, if no set has more than that profit; in the tariff's
  // units.
  [[nodiscard]] Wide worth(Weight profit) const { return base + (unit * profit); }
  [[nodiscard]] Weight bound(Weight profit) const {
    return static_cast<Weight>(
        std::clamp<Wide>(worth(profit) >> tariff.shift, kNoSet, kMaxWeightSum));
  }

  Tariff tariff;
  // An open vertex's weight less the price of its usage, rounded down to whole units; or -1 if that
  // leaves nothing.
  Buffer<Weight> profits;
  Wide unit;
  // The worth of the fixed set, and all that the rounding has lost.
  Wide base;
};

}  // namespace disredu
