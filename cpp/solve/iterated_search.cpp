#include "solve/iterated_search.hpp"

#include "reduce/record.hpp"

namespace disredu {
namespace {

constexpr std::uint32_t kMaxPathLength = 6;

}  // namespace

IteratedSearch::IteratedSearch(SearchState& state, Random& random)
    : state_(state), random_(random), marks_(state.graph().locals(), 0) {}

void IteratedSearch::enqueue(LocalId v) {
  if ((marks_[v] & kQueued) != 0) return;
  marks_[v] |= kQueued;
  queue_.push_back(v);
}

// Only a drop can open an improvement: to a neighbour, or to the one vertex that still blocks it.
void IteratedSearch::drop(LocalId v) {
  flips_.push_back(v);
  state_.flip(v, [&](LocalId u) {
    const SearchState::Slot& slot = state_.slot(u);
    if (slot.gain > 0) {
      enqueue(u);
    } else if (slot.blockers == 1) {
      enqueue(slot.blocker);
    }
  });
}

void IteratedSearch::insert(LocalId v) {
  state_.evict_around(v, [&](LocalId u) { drop(u); });
  flips_.push_back(v);
  state_.flip(v);
}

// Inserts `start`, then again and again the best neighbour of a vertex that was just evicted. The
// path augments the set if its gains add up, or once the descent has used what it freed.
void IteratedSearch::walk_alternating_path(LocalId start) {
  const Weight before = state_.total();
  LocalId next = start;
  for (std::uint32_t left = 1 + random_.below(kMaxPathLength); left > 0 && next != kNoVertex;
       --left) {
    const std::size_t first_flip = flips_.size();
    insert(next);
    if (state_.total() > before) return;
    for (std::size_t i = first_flip; i < flips_.size(); ++i) {
      marks_[flips_[i]] |= kPinned;
      pinned_.push_back(flips_[i]);
    }
    next = left > 1 ? continuation(first_flip) : kNoVertex;
  }
}

// A neighbour of the vertices evicted since that flip, which at most one vertex blocks: the one
// that gains most, with some noise so that steps from the same start differ.
LocalId IteratedSearch::continuation(std::size_t first_flip) {
  LocalId best = kNoVertex;
  Weight best_score = 0;
  for (std::size_t i = first_flip; i + 1 < flips_.size(); ++i) {
    const Weight noise = std::max<Weight>(state_.worth(flips_[i]), 0);
    state_.work += static_cast<std::int64_t>(state_.neighbours(flips_[i]).size());
    for (const LocalId u : state_.neighbours(flips_[i])) {
      const SearchState::Slot& slot = state_.slot(u);
      if (slot.blockers > 1 || state_.in(u) || (marks_[u] & kPinned) != 0) continue;
      if (slot.blockers == 1 && (marks_[slot.blocker] & kPinned) != 0) continue;
      const Weight score =
          slot.gain + static_cast<Weight>(random_.unit() * static_cast<double>(noise));
      if ((best == kNoVertex || score > best_score) && state_.may_enter(u)) {
        best = u;
        best_score = score;
      }
    }
  }
  return best;
}

// Trades the chosen vertex v for neighbours that only it blocks, heaviest first, if they gain.
void IteratedSearch::swap_for_several(LocalId v) {
  candidates_.clear();
  Weight reach = 0;
  state_.work += static_cast<std::int64_t>(state_.neighbours(v).size());
  for (const LocalId u : state_.neighbours(v)) {
    if (state_.slot(u).blockers != 1 || (marks_[u] & kPinned) != 0 || state_.worth(u) <= 0)
      continue;
    candidates_.push_back(u);
    reach += state_.worth(u);
  }
  if (reach <= state_.worth(v)) return;
  std::sort(candidates_.begin(), candidates_.end(), [&](LocalId a, LocalId b) {
    return std::pair(state_.worth(a), a) > std::pair(state_.worth(b), b);
  });
  std::size_t taken = 0;
  for (const LocalId u : candidates_) {
    const Span<const LocalId> row = state_.neighbours(u);
    const auto is_taken = [&](LocalId t) { return (marks_[t] & kScratch) != 0; };
    state_.work += taken > 0 ? static_cast<std::int64_t>(row.size()) : 0;
    if (taken > 0 && std::any_of(row.begin(), row.end(), is_taken)) {
      reach -= state_.worth(u);
      if (reach <= state_.worth(v)) break;
    } else {
      marks_[u] |= kScratch;
      candidates_[taken++] = u;
    }
  }
  for (std::size_t i = 0; i < taken; ++i) {
    marks_[candidates_[i]] &= ~kScratch;
    if (reach > state_.worth(v)) insert(candidates_[i]);
  }
}

void IteratedSearch::descend() {
  // By position: the queue grows meanwhile.
  for (std::size_t i = 0; i < queue_.size(); ++i) {  // NOLINT(modernize-loop-convert)
    const LocalId v = queue_[i];
    marks_[v] &= ~kQueued;
    if (state_.in(v)) {
      swap_for_several(v);
    } else if (state_.slot(v).gain > 0 && (marks_[v] & kPinned) == 0) {
      insert(v);
    }
  }
  queue_.clear();
}

void IteratedSearch::step(LocalId v, Weight tolerated_loss) {
  const Weight before = state_.total();
  if (state_.in(v)) {
    enqueue(v);
  } else if (state_.may_enter(v)) {
    walk_alternating_path(v);
  }
  descend();
  for (const LocalId u : pinned_) marks_[u] &= ~kPinned;
  pinned_.clear();
  if (state_.total() - before < -tolerated_loss) undo(flips_);
  if (keeps_journal_ && !flips_.empty()) write_journal(state_.total() - before);
  flips_.clear();
}

void IteratedSearch::undo(std::vector<LocalId>& flips) {
  for (const LocalId v : net_changes(flips)) state_.flip(v);
  flips.clear();
}

// Drops the vertices that were flipped an even number of times, and repeats.
const std::vector<LocalId>& IteratedSearch::net_changes(std::vector<LocalId>& flips) {
  for (const LocalId v : flips) marks_[v] ^= kScratch;
  std::size_t kept = 0;
  for (const LocalId v : flips) {
    if ((marks_[v] & kScratch) != 0) flips[kept++] = v;
    marks_[v] &= ~kScratch;
  }
  flips.resize(kept);
  return flips;
}

void IteratedSearch::write_journal(Weight change) {
  if (net_changes(flips_).empty()) return;
  const std::size_t head = journal_.size();
  journal_.insert(journal_.end(), {0, low_word(change), high_word(change)});
  for (const LocalId v : flips_) {
    if (state_.in(v)) journal_.push_back(v);
  }
  journal_[head] = static_cast<std::uint32_t>(journal_.size() - head - 3);
  journal_flips_.insert(journal_flips_.end(), flips_.begin(), flips_.end());
}

Words IteratedSearch::take_back_journal() {
  undo(journal_flips_);
  return std::exchange(journal_, {});
}

void IteratedSearch::replay(const Words& journal) {
  for (std::size_t head = 0; head < journal.size(); head += 3 + journal[head]) {
    const Weight promised = state_.total() + weight_at(&journal[head + 1]);
    const Weight before = state_.total();
    for (std::size_t i = head + 3; i < head + 3 + journal[head]; ++i) {
      if (!state_.in(journal[i]))
        state_.insert(journal[i], [&](LocalId v) { flips_.push_back(v); });
    }
    if (state_.total() < std::min(before, promised)) undo(flips_);
    flips_.clear();
  }
}

}  // namespace disredu
