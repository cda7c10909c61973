#pragma once

#include "search/tuning.hpp"
#include "search/walker.hpp"

namespace disredu {

// The share of its first temperature that an anneal has at that point. It reaches 0 a little before
// the end.
inline double warmth_at(double progress) {
  return std::max(0.0, 1 - (tuning::anneals::kCoolingSpeed * progress));
}

// Sweeps over some vertices while the temperature falls to 0. It can pause anywhere.
class Anneal {
 public:
  Anneal() = default;
  Anneal(std::size_t starts, double sweeps, double temperature)
      : steps_(starts == 0 ? 0 : std::max(1.0, sweeps) * static_cast<double>(starts)),
        temperature_(temperature) {}

  [[nodiscard]] bool is_over() const { return taken_ >= steps_; }

  void advance(Walker& walker, const SearchState& state, Span<const LocalId> starts,
               std::int64_t work_end) {
    const auto most = static_cast<std::size_t>(1 + (steps_ / tuning::anneals::kTemperatures));
    while (!is_over() && state.work < work_end) {
      const double warmth = warmth_at(taken_ / steps_);
      const LocalId* first = starts.begin() + cursor_;
      const Span<const LocalId> batch = {first, first + std::min(most, starts.size() - cursor_)};
      const std::size_t taken = walker.walk(batch, warmth * temperature_, work_end);
      taken_ += static_cast<double>(taken);
      cursor_ = (cursor_ + taken) % starts.size();
    }
  }

 private:
  double steps_ = 0;
  double temperature_ = 0;
  double taken_ = 0;
  std::size_t cursor_ = 0;
};

}  // namespace disredu
