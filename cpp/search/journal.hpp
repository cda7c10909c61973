#pragma once

#include <vector>

#include "search/search_state.hpp"

namespace disredu {

// The flips of the step under way, so that it can be undone.
class Journal {
 public:
  explicit Journal(SearchState& state) : state_(state), is_odd_(state.graph().locals(), 0) {}

  void note(LocalId flipped) { flips_.push_back(flipped); }
  [[nodiscard]] const std::vector<LocalId>& flips() const { return flips_; }

  void end_step(bool is_kept) {
    if (!is_kept) undo();
    flips_.clear();
  }

 private:
  void undo() {
    for (const LocalId v : flips_) is_odd_[v] ^= 1;
    for (const LocalId v : flips_) {
      if (std::exchange(is_odd_[v], 0) != 0) state_.flip(v);
    }
  }

  SearchState& state_;
  Mask is_odd_;
  std::vector<LocalId> flips_;
};

}  // namespace disredu
