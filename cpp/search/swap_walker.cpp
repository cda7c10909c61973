#include <cmath>
#include <vector>

#include "base/marks.hpp"
#include "search/journal.hpp"
#include "search/tuning.hpp"
#include "search/walker.hpp"

namespace disredu {
namespace {

using namespace tuning::walks;

constexpr std::size_t kMostDraws = 4096;
constexpr std::size_t kStartsPerBatch = 256;
constexpr std::size_t kStartsPerWork = 4;

// Simulated annealing. Most starts are turned down by one comparison.
class SwapWalker final : public Walker {
 public:
  SwapWalker(SearchState& state, Random& random)
      : state_(state),
        random_(random),
        journal_(state),
        evicted_(state.graph().locals()),
        losses_(std::min(kMostDraws, kStartsPerBatch + (4 * std::size_t{state.graph().locals()}))),
        least_gains_(losses_.size()) {
    const double scale = kTrialTemperature * std::max(mean_chosen_weight(state), 0.0);
    for (std::size_t i = 0; i < losses_.size(); ++i) {
      losses_[i] = -std::log(1 - random.unit());
      least_gains_[i] = -static_cast<Weight>(std::min<double>(scale * losses_[i], kMaxWeightSum));
    }
  }

  std::size_t walk(Span<const LocalId> starts, double temperature, std::int64_t work_end) override {
    std::size_t taken = 0;
    while (taken < starts.size() && state_.work < work_end) {
      const std::size_t count = std::min(kStartsPerBatch, starts.size() - taken);
      const Weight* least = &least_gains_[random_.below(losses_.size() - count)];
      for (std::size_t i = 0; i < count; ++i) {
        const LocalId v = starts[taken + i];
        if ((state_.slot(v).gain >= least[i]) > state_.in(v)) step(v, temperature);
      }
      taken += count;
      state_.work += static_cast<std::int64_t>(1 + (count / kStartsPerWork));
    }
    return taken;
  }

 private:
  void insert(LocalId v, bool is_first) {
    state_.evict_around(v, [&](LocalId rival) {
      if (is_first) evicted_.add(rival);
      journal_.note(rival);
      state_.flip(rival, [&](LocalId u) {
        if (state_.slot(u).gain > 0) freed_.push_back(u);
      });
    });
    journal_.note(v);
    state_.flip(v);
  }

  void step(LocalId start, double temperature) {
    const Weight before = state_.total();
    evicted_.clear();
    insert(start, /*is_first=*/true);
    // By position: the list grows meanwhile.
    for (std::size_t i = 0; i < freed_.size(); ++i) {  // NOLINT(modernize-loop-convert)
      const LocalId v = freed_[i];
      if (state_.slot(v).gain > 0 && !state_.in(v) && !evicted_.has(v)) insert(v, false);
    }
    freed_.clear();
    const auto loss = static_cast<double>(before - state_.total());
    journal_.end_step(loss <= temperature * losses_[random_.below(losses_.size())]);
  }

  SearchState& state_;
  Random& random_;
  Journal journal_;
  Marks evicted_;
  std::vector<LocalId> freed_;
  // Exponentially distributed.
  std::vector<double> losses_;
  std::vector<Weight> least_gains_;
};

}  // namespace

std::unique_ptr<Walker> swap_walker(SearchState& state, Random& random) {
  return std::make_unique<SwapWalker>(state, random);
}

}  // namespace disredu
