#pragma once

#include <vector>

#include "base/random.hpp"
#include "solve/search_state.hpp"

namespace disredu {

// Iterated local search. Each step disturbs the set at one place, repairs it nearby with weighted
// swaps, and is undone if it lost too much.
class IteratedSearch {
 public:
  IteratedSearch(SearchState& state, Random& random);

  // One step, starting at v. It stands if it loses no more than `tolerated_loss`.
  void step(LocalId v, Weight tolerated_loss);

  // Ranks that hold copies of one graph keep a journal of their steps, take them back, and then all
  // replay all journals in the same order. A step that another has spoilt is left out.
  void keep_journal(bool keep) { keeps_journal_ = keep; }
  Words take_back_journal();
  void replay(const Words& journal);

 private:
  static constexpr std::uint8_t kQueued = 1;
  static constexpr std::uint8_t kPinned = 2;
  static constexpr std::uint8_t kScratch = 4;

  void enqueue(LocalId v);
  void drop(LocalId v);
  void insert(LocalId v);
  void walk_alternating_path(LocalId start);
  LocalId continuation(std::size_t first_flip);
  void swap_for_several(LocalId v);
  void descend();
  void undo(std::vector<LocalId>& flips);
  const std::vector<LocalId>& net_changes(std::vector<LocalId>& flips);
  void write_journal(Weight change);

  SearchState& state_;
  Random& random_;
  Mask marks_;
  std::vector<LocalId> queue_;
  std::vector<LocalId> flips_;
  std::vector<LocalId> pinned_;
  std::vector<LocalId> candidates_;
  bool keeps_journal_ = false;
  // Each entry is a count, the change in weight, and that many vertices that entered.
  Words journal_;
  std::vector<LocalId> journal_flips_;
};

}  // namespace disredu
