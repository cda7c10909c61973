#include "search/journal.hpp"

#include "comm/outbox.hpp"

namespace disredu {

void Journal::undo(std::vector<LocalId>& flips) {
  for (const LocalId v : net_changes(flips)) state_.flip(v);
  flips.clear();
}

// Drops the vertices that were flipped an even number of times, and repeats.
const std::vector<LocalId>& Journal::net_changes(std::vector<LocalId>& flips) {
  for (const LocalId v : flips) is_odd_[v] ^= 1;
  std::size_t kept = 0;
  for (const LocalId v : flips) {
    if (is_odd_[v] != 0) flips[kept++] = v;
    is_odd_[v] = 0;
  }
  flips.resize(kept);
  return flips;
}

void Journal::write(Weight change) {
  if (net_changes(flips_).empty()) return;
  const std::size_t head = journal_.size();
  journal_.insert(journal_.end(), {0, low_word(change), high_word(change)});
  for (const LocalId v : flips_) {
    if (state_.in(v)) journal_.push_back(v);
  }
  journal_[head] = static_cast<std::uint32_t>(journal_.size() - head - 3);
  journal_flips_.insert(journal_flips_.end(), flips_.begin(), flips_.end());
}

Words Journal::take_back() {
  undo(journal_flips_);
  return std::exchange(journal_, {});
}

void Journal::replay(const Words& steps) {
  for (std::size_t head = 0; head < steps.size(); head += 3 + steps[head]) {
    const Weight promised = state_.total() + weight_at(&steps[head + 1]);
    const Weight before = state_.total();
    for (std::size_t i = head + 3; i < head + 3 + steps[head]; ++i) {
      if (!state_.in(steps[i])) state_.insert(steps[i], [&](LocalId v) { flips_.push_back(v); });
    }
    if (state_.total() < std::min(before, promised)) undo(flips_);
    flips_.clear();
  }
}

}  // namespace disredu
