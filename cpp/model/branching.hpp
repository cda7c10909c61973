#pragma once

#include <queue>

#include "model/task.hpp"

namespace disredu {

// The parts of a task that are still to be looked at, the one with the highest bound first. Each
// carries a note of its owner's. Making a part's masks waits until it is taken.
template <class Note>
class Branching {
  struct Split;

 public:
  struct Branch {
    Weight bound;
    Note note;
    // It is this child of the split, or without one the whole.
    std::shared_ptr<const Split> split = nullptr;
    std::int64_t child = 0;
    // In the queue, the later children up to here wait with it.
    std::int64_t last_child = 0;
    std::int64_t order = 0;

    bool operator<(const Branch& other) const {
      return std::tie(bound, order) < std::tie(other.bound, other.order);
    }
  };

  // Among equal bounds, one that `dives` takes the newest part first, and else the oldest.
  Branching(const Task& task, const Part& whole, bool dives)
      : task_(task), whole_(whole), step_(dives ? 1 : -1) {}

  // On all sets in the parts that wait.
  [[nodiscard]] Weight bound() const { return waiting_.empty() ? kNoSet : waiting_.top().bound; }
  void clear() { waiting_ = {}; }
  void add(Branch branch) {
    branch.order = (order_ += step_);
    waiting_.push(std::move(branch));
  }

  // Requires that one waits.
  Branch take() {
    Branch rest = waiting_.top();
    waiting_.pop();
    Branch taken = rest;
    taken.last_child = taken.child;
    if (rest.child++ < rest.last_child) waiting_.push(std::move(rest));
    return taken;
  }

  // Collective.
  [[nodiscard]] Part part_of(const Branch& branch) const {
    Part part = whole_;
    for (const Branch* at = &branch; at->split; at = &at->split->parent) {
      const Split& split = *at->split;
      const Side unusual = split.usual == Side::kIn ? Side::kOut : Side::kIn;
      for (std::size_t i = 0; i < split.pivots.size(); ++i) {
        const auto place = split.first + static_cast<std::int64_t>(i);
        if (place <= at->child) part[split.pivots[i]] = place < at->child ? split.usual : unusual;
      }
    }
    return branch.split ? task_.settled(std::move(part)) : part;
  }

  // Collective. Splits a part by the first of some open vertices that is not on the usual side. The
  // sets that have them all there are dropped, unless it `keeps_all`.
  void split(const Branch& branch, const Mask& pivots, Side usual, bool keeps_all) {
    Buffer<LocalId> own = those_in(pivots);
    const auto starts = task_.comm.running_totals(static_cast<std::int64_t>(own.size()));
    if (starts.back() == 0 && !keeps_all) return;
    auto made =
        std::make_shared<Split>(Split{branch, std::move(own), starts[task_.comm.rank()], usual});
    add({branch.bound, branch.note, std::move(made), 0, starts.back() - (keeps_all ? 0 : 1)});
  }

 private:
  struct Split {
    Branch parent;
    // This rank's, and the place of the first among those of all ranks.
    Buffer<LocalId> pivots;
    std::int64_t first;
    Side usual;
  };

  const Task& task_;
  const Part& whole_;
  std::priority_queue<Branch> waiting_;
  std::int64_t step_;
  std::int64_t order_ = 0;
};

}  // namespace disredu
