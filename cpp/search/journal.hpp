#pragma once

#include <vector>

#include "search/search_state.hpp"

namespace disredu {

// The flips of the step under way, so that it can be undone.
//
// Ranks that hold copies of one graph also keep their finished steps, take them back, and then all
// replay all ranks' steps in the same order. A step that another has spoilt is left out.
class Journal {
 public:
  Journal(SearchState& state, bool is_shared)
      : state_(state), is_shared_(is_shared), is_odd_(state.graph().locals(), 0) {}

  void note(LocalId flipped) { flips_.push_back(flipped); }
  [[nodiscard]] const std::vector<LocalId>& flips() const { return flips_; }

  // These end a step.
  void undo_step() { undo(flips_); }
  void keep_step(Weight change) {
    if (is_shared_ && !flips_.empty()) write(change);
    flips_.clear();
  }

  Words take_back();
  void replay(const Words& steps);

 private:
  void undo(std::vector<LocalId>& flips);
  const std::vector<LocalId>& net_changes(std::vector<LocalId>& flips);
  void write(Weight change);

  SearchState& state_;
  bool is_shared_;
  Mask is_odd_;
  std::vector<LocalId> flips_;
  // Each entry is a count, the change in weight, and that many vertices that entered.
  Words journal_;
  std::vector<LocalId> journal_flips_;
};

}  // namespace disredu
