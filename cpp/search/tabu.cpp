#include "search/bit_state.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kTenure = 7;
// Steps without a gain before a restart. Some graphs want few, and others many.
constexpr std::array<std::int64_t, 3> kPatiences = {16, 4096, 256};
constexpr std::int64_t kStepsPerPatience = 1 << 14;

// After Wu, Hao and Glover (2012): each step is the best addition, swap or drop that is allowed.
class TabuSearch final : public BitSearch<TabuSearch> {
 public:
  explicit TabuSearch(Piece& piece) : BitSearch(piece), free_at_(piece.size(), 0) {}

  void step() {
    const Buffer<Weight>& weights = piece_.weights();
    ++step_;
    if (state_.weight() > peak_) {
      peak_ = state_.weight();
      peak_step_ = step_;
    }
    if (step_ - peak_step_ > kPatiences[step_ / kStepsPerPatience % kPatiences.size()]) {
      restart();
      return;
    }
    Choice<Weight> entering(piece_.random);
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
    Choice<Weight> leaving(piece_.random);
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
        drop(state_.blocker_of(entering.vertex), 1 + piece_.random.below(swaps));
      }
      state_.add(entering.vertex);
    }
  }

 private:
  void drop(LocalId v, std::int64_t extra_tenure) {
    state_.drop(v);
    free_at_[v] = step_ + kTenure + extra_tenure;
  }

  void restart() {
    state_.clear();
    state_.add(piece_.random.below(piece_.size()));
    peak_ = 0;
  }

  std::vector<std::int64_t> free_at_;
  std::int64_t step_ = 0;
  Weight peak_ = 0;
  std::int64_t peak_step_ = 0;
};

}  // namespace

std::unique_ptr<SearchMethod> tabu_search(Piece& piece) {
  return BitState::suits(piece) ? std::make_unique<TabuSearch>(piece) : nullptr;
}

}  // namespace disredu
