#pragma once

#include "search/bit_state.hpp"
#include "search/tuning.hpp"

namespace disredu {

// After Wu, Hao and Glover (2012): each step is the best addition, swap or drop that is allowed.
class TabuWalk {
 public:
  TabuWalk(BitState& state, Random& random)
      : state_(state), random_(random), free_at_(state.weights().size(), 0) {}

  void step() {
    const Buffer<Weight>& weights = state_.weights();
    ++step_;
    if (state_.weight() > peak_) {
      peak_ = state_.weight();
      peak_step_ = step_;
    }
    if (step_ - peak_step_ >
        kPatiences[step_ / tuning::walks::kStepsPerPatience % kPatiences.size()]) {
      restart();
      return;
    }
    Choice<Weight> entering(random_);
    state_.for_each_free([&](LocalId v) {
      if (free_at_[v] <= step_ || state_.weight() + weights[v] > peak_)
        entering.consider(v, weights[v]);
    });
    std::uint32_t swaps = 1;
    state_.for_each_swappable([&](LocalId v) {
      ++swaps;
      if (free_at_[v] > step_ || (entering.vertex != kNoVertex && weights[v] <= entering.score))
        return;
      state_.work += 2;
      entering.consider(v, weights[v] - weights[state_.blocker_of(v)]);
    });
    Choice<Weight> leaving(random_);
    if (entering.vertex == kNoVertex || entering.score < 0) {
      for (const LocalId v : state_.members()) leaving.consider(v, -weights[v]);
      state_.work += static_cast<std::int64_t>(state_.members().size() / 2);
    }
    if (leaving.vertex != kNoVertex &&
        (entering.vertex == kNoVertex || leaving.score > entering.score)) {
      drop(leaving.vertex, 0);
    } else if (entering.vertex == kNoVertex) {
      restart();
    } else {
      if (entering.score != weights[entering.vertex]) {
        drop(state_.blocker_of(entering.vertex), 1 + random_.below(swaps));
      }
      state_.add(entering.vertex);
    }
  }

 private:
  // Steps without a gain before a restart. Some graphs want few, and others many.
  static constexpr std::array<std::int64_t, 3> kPatiences = {16, 4096, 256};

  void drop(LocalId v, std::int64_t extra_tenure) {
    state_.drop(v);
    free_at_[v] = step_ + tuning::walks::kTenure + extra_tenure;
  }

  void restart() {
    state_.clear();
    state_.add(random_.below(free_at_.size()));
    peak_ = 0;
  }

  BitState& state_;
  Random& random_;
  std::vector<std::int64_t> free_at_;
  std::int64_t step_ = 0;
  Weight peak_ = 0;
  std::int64_t peak_step_ = 0;
};

}  // namespace disredu
