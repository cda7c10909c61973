#pragma once

#include <memory>

#include "base/random.hpp"
#include "search/search_state.hpp"

namespace disredu {

// Moves a set about by steps that each start at one vertex, and undoes a step that loses too much.
class Walker {
 public:
  Walker() = default;
  Walker(const Walker&) = delete;
  Walker& operator=(const Walker&) = delete;
  virtual ~Walker() = default;

  // Visits the starts in order until the state's work reaches `work_end`; returns how many. The
  // temperature is the mean loss that a step may be allowed.
  virtual std::size_t walk(Span<const LocalId> starts, double temperature,
                           std::int64_t work_end) = 0;
};

using MakeWalker = std::unique_ptr<Walker>(SearchState&, Random&);

// Few steps, each deep: an alternating path, and a descent around it.
MakeWalker path_walker;
// Many steps, each an insertion that loses little.
MakeWalker swap_walker;

// The mean weight of a chosen vertex, which is the scale of temperatures.
double mean_chosen_weight(const SearchState& state);

}  // namespace disredu
