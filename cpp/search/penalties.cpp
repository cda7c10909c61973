#include "base/marks.hpp"
#include "search/bit_state.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::walks;

// After Pullan and Hoos (2006). It prefers the vertices that have been in fewest local optima, and
// so finds sets that are hidden among vertices which greedy choices avoid.
class PenaltySearch final : public BitSearch<PenaltySearch> {
 public:
  explicit PenaltySearch(Piece& piece)
      : BitSearch(piece), penalties_(piece.size(), 0), has_left_(piece.size()) {}

  void step() {
    Choice<std::int32_t> choice(piece_.random);
    const auto consider = [&](LocalId v) {
      if (!has_left_.has(v)) choice.consider(v, -penalties_[v]);
    };
    state_.for_each_free(consider);
    if (choice.vertex == kNoVertex && swaps_ < 2 * state_.members().size()) {
      state_.for_each_swappable(consider);
      if (choice.vertex != kNoVertex) swap_out(state_.blocker_of(choice.vertex));
    }
    if (choice.vertex == kNoVertex) {
      restart();
    } else {
      state_.add(choice.vertex);
    }
  }

 private:
  void swap_out(LocalId v) {
    state_.drop(v);
    has_left_.add(v);
    ++swaps_;
  }

  void restart() {
    for (const LocalId v : state_.members()) ++penalties_[v];
    if (++optima_ >= delay_) fade();
    has_left_.clear();
    swaps_ = 0;
    const LocalId seed =
        state_.members().empty() ? piece_.random.below(piece_.size()) : state_.members().back();
    state_.clear();
    state_.add(seed);
  }

  void fade() {
    std::int32_t penalised = 0;
    for (std::int32_t& penalty : penalties_) {
      penalised += penalty > 0 ? 1 : 0;
      penalty = std::max(penalty - 1, 0);
    }
    state_.work += piece_.size() / 8;
    delay_ = std::max(1, delay_ + (penalised < kPenalisedShare * piece_.size() ? 1 : -1));
    optima_ = 0;
  }

  std::vector<std::int32_t> penalties_;
  Marks has_left_;
  std::size_t swaps_ = 0;
  int optima_ = 0;
  int delay_ = 2;
};

}  // namespace

std::unique_ptr<SearchMethod> penalty_search(Piece& piece) {
  return BitState::suits(piece) ? std::make_unique<PenaltySearch>(piece) : nullptr;
}

}  // namespace disredu
