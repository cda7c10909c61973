#include <cmath>
#include <vector>

#include "base/check.hpp"
#include "search/journal.hpp"
#include "search/tuning.hpp"
#include "search/walker.hpp"

namespace disredu {
namespace {

using namespace tuning::walks;

// Iterated local search. Each step disturbs the set at one place, repairs it nearby with weighted
// swaps, and is undone if it lost too much.
class PathWalker final : public Walker {
 public:
  PathWalker(SearchState& state, Random& random)
      : state_(state), journal_(state), random_(random), marks_(state.graph().locals(), 0) {}

  std::size_t walk(Span<const LocalId> starts, double temperature, std::int64_t work_end) override;

 private:
  static constexpr std::uint8_t kQueued = 1;
  static constexpr std::uint8_t kPinned = 2;
  static constexpr std::uint8_t kScratch = 4;

  void step(LocalId v, Weight tolerated_loss);
  void enqueue(LocalId v);
  void drop(LocalId v);
  void insert(LocalId v);
  void walk_alternating_path(LocalId start);
  LocalId continuation(std::size_t first_flip);
  void swap_for_several(LocalId v);
  void descend();

  SearchState& state_;
  Journal journal_;
  Random& random_;
  Mask marks_;
  std::vector<LocalId> queue_;
  std::vector<LocalId> pinned_;
  std::vector<LocalId> candidates_;
};

void PathWalker::enqueue(LocalId v) {
  if ((marks_[v] & kQueued) != 0) return;
  marks_[v] |= kQueued;
  queue_.push_back(v);
}

// Only a drop can open an improvement: to a neighbour, or to the one vertex that still blocks it.
void PathWalker::drop(LocalId v) {
  journal_.note(v);
  state_.flip(v, [&](LocalId u) {
    const SearchState::Slot& slot = state_.slot(u);
    if (slot.gain > 0) {
      enqueue(u);
    } else if (slot.blockers() == 1) {
      enqueue(slot.blocker());
    }
  });
}

void PathWalker::insert(LocalId v) {
  state_.evict_around(v, [&](LocalId u) { drop(u); });
  journal_.note(v);
  state_.flip(v);
}

// Inserts `start`, then again and again the best neighbour of a vertex that was just evicted. The
// path augments the set if its gains add up, or once the descent has used what it freed.
void PathWalker::walk_alternating_path(LocalId start) {
  const Weight before = state_.total();
  const std::vector<LocalId>& flips = journal_.flips();
  LocalId next = start;
  for (std::uint32_t left = 1 + random_.below(kMaxPathLength); left > 0 && next != kNoVertex;
       --left) {
    const std::size_t first_flip = flips.size();
    insert(next);
    if (state_.total() > before) return;
    for (std::size_t i = first_flip; i < flips.size(); ++i) {
      marks_[flips[i]] |= kPinned;
      pinned_.push_back(flips[i]);
    }
    next = left > 1 ? continuation(first_flip) : kNoVertex;
  }
}

// A neighbour of the vertices evicted since that flip, which at most one vertex blocks: the one
// that gains most, with some noise so that steps from the same start differ.
LocalId PathWalker::continuation(std::size_t first_flip) {
  const std::vector<LocalId>& flips = journal_.flips();
  LocalId best = kNoVertex;
  Weight best_score = 0;
  for (std::size_t i = first_flip; i + 1 < flips.size(); ++i) {
    const Weight noise = std::max<Weight>(state_.worth(flips[i]), 0);
    state_.work += static_cast<std::int64_t>(state_.neighbours(flips[i]).size());
    for (const LocalId u : state_.neighbours(flips[i])) {
      const SearchState::Slot& slot = state_.slot(u);
      if (slot.blockers() > 1 || state_.in(u) || (marks_[u] & kPinned) != 0) continue;
      if (slot.blockers() == 1 && (marks_[slot.blocker()] & kPinned) != 0) continue;
      const Weight score =
          slot.gain + static_cast<Weight>(random_.unit() * static_cast<double>(noise));
      if (best == kNoVertex || score > best_score) {
        best = u;
        best_score = score;
      }
    }
  }
  return best;
}

// Trades the chosen vertex v for neighbours that only it blocks, heaviest first, if they gain.
void PathWalker::swap_for_several(LocalId v) {
  candidates_.clear();
  Weight reach = 0;
  state_.work += static_cast<std::int64_t>(state_.neighbours(v).size());
  for (const LocalId u : state_.neighbours(v)) {
    if (state_.slot(u).blockers() != 1 || (marks_[u] & kPinned) != 0 || state_.worth(u) <= 0)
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

void PathWalker::descend() {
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

void PathWalker::step(LocalId v, Weight tolerated_loss) {
  const Weight before = state_.total();
  if (state_.in(v)) {
    enqueue(v);
  } else {
    walk_alternating_path(v);
  }
  descend();
  for (const LocalId u : pinned_) marks_[u] &= ~kPinned;
  pinned_.clear();
  const bool is_kept = state_.total() - before >= -tolerated_loss;
  journal_.end_step(is_kept);
  expect(is_kept || state_.total() == before, "undoing a step has not restored the set");
}

std::size_t PathWalker::walk(Span<const LocalId> starts, double temperature,
                             std::int64_t work_end) {
  std::size_t taken = 0;
  for (; taken < starts.size() && state_.work < work_end; ++taken) {
    const double loss = temperature > 0 ? -temperature * std::log(1 - random_.unit()) : 0;
    step(starts[taken], static_cast<Weight>(std::min<double>(loss, kMaxWeightSum)));
    ++state_.work;
  }
  return taken;
}

}  // namespace

std::unique_ptr<Walker> path_walker(SearchState& state, Random& random) {
  return std::make_unique<PathWalker>(state, random);
}

}  // namespace disredu
