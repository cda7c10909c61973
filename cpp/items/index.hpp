#pragma once

#include <optional>

#include "items/kd_tree.hpp"
#include "items/screen.hpp"

namespace disredu {

// One rank's items, arranged for finding those that conflict with another: its rivals.
class Index {
 public:
  // Items that have a place are put in the order of the tree.
  Index(Items items, std::uint64_t seed);
  // Some of another's items, whose numbers rise. They keep their order.
  Index(const Index& whole, Span<const LocalId> members);

  [[nodiscard]] const Items& items() const { return items_; }
  [[nodiscard]] const KdTree& tree() const { return tree_; }
  // Null unless the items have traits, or are points of which the tree tells too little.
  [[nodiscard]] const Screen* screen() const { return screen_.get(); }
  // The items that have an element.
  [[nodiscard]] Span<const LocalId> holders(LocalId element) const { return holders_[element]; }

 private:
  void arrange();

  Items items_;
  KdTree tree_;
  std::shared_ptr<const Screen> screen_;
  Lists<LocalId> holders_;
};

// Looks up rivals in an index. Each answer lasts until the next question.
class Rivals {
 public:
  // The work is counted for `comm`, which is not used otherwise.
  Rivals(Communicator& comm, const Index& index);

  // Says which items will be asked about, in this order, though some may be skipped. A screen is
  // quicker with several at once. The list must last until the next plan.
  void plan(Span<const LocalId> upcoming) {
    upcoming_ = upcoming;
    screened_ = {};
  }
  // Those of one of the index's own items, which is no rival of itself.
  Span<const LocalId> of(LocalId v) { return find(index_.items(), v, nullptr); }
  // Calls visit(i, rivals) for each of some other items.
  template <class Visit>
  void of_each(const Items& others, Visit&& visit) {
    const Buffer<LocalId> own_elements = translated(others.element_ids);
    const Buffer<LocalId> all = all_below(others.size());
    plan(span_of(all));
    for (const LocalId v : all) visit(v, find(others, v, &own_elements));
    plan({});
  }
  // The items that something between these corners could meet.
  Span<const LocalId> near(const double* low, const double* high);

 private:
  friend class Survivors;

  [[nodiscard]] Buffer<LocalId> translated(const Buffer<GlobalId>& element_ids) const;
  Span<const LocalId> find(const Items& items, LocalId v, const Buffer<LocalId>* own_elements);
  std::size_t find_on_screen(const Items& items, LocalId v);
  void count(std::int64_t work);

  Communicator& comm_;
  const Index& index_;
  Buffer<LocalId> found_;
  Mask is_found_;
  Span<const LocalId> upcoming_;
  // The part of the plan that has been screened last, and its matches.
  Span<const LocalId> screened_;
  Lists<LocalId> matches_;
  std::int64_t unchecked_work_ = 0;
};

// Some of an index's items, which others strike out. Once the questions have mostly met items that
// are out, it indexes the rest anew, so the time does not follow the number of conflicts.
class Survivors {
 public:
  // `is_live` must outlive it, and changes only through it.
  Survivors(Communicator& comm, const Index& index, Mask& is_live);

  // See Rivals::plan().
  void plan(Span<const LocalId> upcoming) { rivals_->plan(upcoming); }
  void remove(LocalId v) { live_ -= std::exchange(is_live_[v], 0); }
  // Removes the rivals of one of the index's own items, and returns those.
  Span<const LocalId> strike(LocalId v) { return strike(all_.items(), v); }
  // The same for any item. All must come from the same `items`, but for the index's own.
  Span<const LocalId> strike(const Items& items, LocalId v);

 private:
  void shrink();

  Communicator& comm_;
  const Index& all_;
  Mask& is_live_;
  std::int64_t live_;
  // Unset until it has shrunk. `members_` then leads from its items to those of the whole.
  std::optional<Index> rest_;
  Buffer<LocalId> members_;
  std::optional<Rivals> rivals_;
  const Items* translated_for_ = nullptr;
  Buffer<LocalId> elements_;
  Buffer<LocalId> struck_;
  double wasted_work_ = 0;
};

}  // namespace disredu
