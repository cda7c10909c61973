#include "items/index.hpp"

#include "base/check.hpp"
#include "base/interrupt.hpp"
#include "items/tuning.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkBetweenChecks = 1 << 18;
constexpr std::int64_t kWorkPerQuestion = 16;
constexpr double kWorkToIndexAnItem = 128;
constexpr std::size_t kQuestionsToScreen = 32;

// Compares what the tree does for some of the points with the least that a screen would.
bool is_tree_slower(const KdTree& tree, const Items& items) {
  constexpr std::int64_t kQuestions = 8;
  Buffer<LocalId> found(items.size() + 1);
  std::int64_t work = 0;
  for (std::int64_t i = 0; i < kQuestions && items.size() > 0; ++i) {
    const double* place = items.place(((2 * i) + 1) * items.size() / (2 * kQuestions));
    tree.find(place, place, items.coordinates.data(), found.data(), work);
  }
  return work >= kQuestions * items.size() / 2;
}

}  // namespace

Index::Index(Items items, std::uint64_t seed) : items_(std::move(items)) {
  if (items_.shape.has_place()) {
    tree_ = KdTree(items_.shape, items_.coordinates, seed);
    items_ = items_.select(span_of(tree_.order()));
  }
  arrange();
}

Index::Index(const Index& whole, Span<const LocalId> members)
    : items_(whole.items_.select(members)) {
  if (items_.shape.has_place()) tree_ = KdTree(whole.tree_, members, items_.coordinates);
  arrange();
}

void Index::arrange() {
  if (items_.traits.kind == Traits::Kind::kBits) {
    screen_ = screen_of_bits(items_);
  } else if (items_.traits.exist() ||
             (items_.shape.kind == Shape::Kind::kPoints &&
              items_.shape.radii == Shape::Radii::kNone &&
              items_.shape.dimension >= tuning::screens::kLeastScreenedDimension &&
              is_tree_slower(tree_, items_))) {
    screen_ = screen_of_vectors(items_);
  }
  holders_ = grouped<LocalId>(items_.element_ids.size(), [&](auto add) {
    for (LocalId v = 0; v < items_.size(); ++v) {
      check_interrupt_at(v);
      for (const LocalId element : items_.elements[v]) add(element, v);
    }
  });
}

Rivals::Rivals(Communicator& comm, const Index& index)
    : comm_(comm),
      index_(index),
      found_(index.items().size() + 1),
      is_found_(index.items().shape.has_place() ? 0 : index.items().size(), 0) {}

void Rivals::count(std::int64_t work) {
  comm_.count_work(work);
  unchecked_work_ += work;
  if (unchecked_work_ < kWorkBetweenChecks) return;
  unchecked_work_ = 0;
  check_interrupt();
}

Buffer<LocalId> Rivals::translated(const Buffer<GlobalId>& element_ids) const {
  const Buffer<GlobalId>& own = index_.items().element_ids;
  Buffer<LocalId> positions;
  auto next = own.begin();
  for (const GlobalId id : element_ids) {
    next = std::lower_bound(next, own.end(), id);
    positions.push_back(next != own.end() && *next == id ? next - own.begin() : kNoVertex);
  }
  return positions;
}

Span<const LocalId> Rivals::near(const double* low, const double* high) {
  std::int64_t work = kWorkPerQuestion;
  const std::size_t size =
      index_.tree().find(low, high, index_.items().coordinates.data(), found_.data(), work);
  count(work);
  return {found_.data(), found_.data() + size};
}

std::size_t Rivals::find_on_screen(const Items& items, LocalId v) {
  const LocalId* const planned = std::find(upcoming_.begin(), upcoming_.end(), v);
  const bool is_planned = planned != upcoming_.end();
  upcoming_.first = planned;
  const LocalId* const asked = is_planned ? planned : &v;
  if (!is_planned || screened_.empty() || planned >= screened_.end()) {
    screened_ = {asked, asked + std::clamp<std::size_t>(upcoming_.size(), 1, kQuestionsToScreen)};
    const Screen& screen = *index_.screen();
    Buffer<Screen::Match> matches;
    const std::int64_t work = screen.find(index_.items(), items, screened_, 0, matches);
    matches_ = grouped<LocalId>(screened_.size(), [&](auto add) {
      for (const auto& [question, position] : matches) add(question, screen.order()[position]);
    });
    count(work + static_cast<std::int64_t>(matches.size()));
  }
  const Span<const LocalId> own = matches_[asked - screened_.begin()];
  if (!is_planned) screened_ = {};
  std::copy(own.begin(), own.end(), found_.begin());
  return own.size();
}

Span<const LocalId> Rivals::find(const Items& items, LocalId v,
                                 const Buffer<LocalId>* own_elements) {
  const Shape& shape = items.shape;
  const double* place = items.place(v);
  LocalId* const first = found_.data();
  LocalId* last = first + (index_.screen() != nullptr ? find_on_screen(items, v)
                           : shape.has_place()        ? near(place, place + shape.upper()).size()
                                                      : 0);
  if (!shape.has_place()) std::for_each(first, last, [&](LocalId u) { is_found_[u] = 1; });
  if (shape.kind == Shape::Kind::kClouds) {
    last = std::remove_if(first, last,
                          [&](LocalId u) { return !shape.meet(place, index_.items().place(u)); });
  }
  std::int64_t work = kWorkPerQuestion;
  for (LocalId element : items.elements[v]) {
    if (own_elements != nullptr) element = (*own_elements)[element];
    if (element == kNoVertex) continue;
    const Span<const LocalId> holders = index_.holders(element);
    work += static_cast<std::int64_t>(holders.size());
    if (shape.has_place()) {
      for (const LocalId u : holders) {
        if (!shape.meet(place, index_.items().place(u))) *last++ = u;
      }
      continue;
    }
    std::uint8_t* const is_found = is_found_.data();
    for (const LocalId u : holders) {
      *last = u;
      last += 1 - std::exchange(is_found[u], 1);
    }
  }
  if (!shape.has_place()) std::for_each(first, last, [&](LocalId u) { is_found_[u] = 0; });
  if (own_elements == nullptr) last = std::remove(first, last, v);
  count(work);
  return {first, last};
}

Survivors::Survivors(Communicator& comm, const Index& index, Mask& is_live)
    : comm_(comm),
      all_(index),
      is_live_(is_live),
      live_(std::count(is_live.begin(), is_live.end(), 1)),
      rivals_(std::in_place, comm, index) {}

void Survivors::shrink() {
  Buffer<LocalId> kept;
  for (LocalId i = 0; i < rivals_->index_.items().size(); ++i) {
    if (const LocalId v = rest_ ? members_[i] : i; is_live_[v]) kept.push_back(v);
  }
  expect(static_cast<std::int64_t>(kept.size()) == live_, "the count of live items is wrong");
  const Span<const LocalId> upcoming = rivals_->upcoming_;
  members_ = std::move(kept);
  const Index& rest = rest_.emplace(all_, span_of(members_));
  rivals_.emplace(comm_, rest).plan(upcoming);
  translated_for_ = nullptr;
  wasted_work_ = 0;
}

Span<const LocalId> Survivors::strike(const Items& items, LocalId v) {
  struck_.clear();
  if (live_ == 0) return {};
  const double indexed = rivals_->index_.items().size();
  if (wasted_work_ > indexed + (kWorkToIndexAnItem * static_cast<double>(live_))) shrink();
  const bool is_own = &items == &all_.items();
  const bool translates = rest_ || !is_own;
  if (translates && std::exchange(translated_for_, &items) != &items)
    elements_ = rivals_->translated(items.element_ids);
  const std::int64_t work_before = comm_.traffic().work;
  const double dead = 1 - (static_cast<double>(live_) / rivals_->index_.items().size());
  for (const LocalId i : rivals_->find(items, v, translates ? &elements_ : nullptr)) {
    const LocalId u = rest_ ? members_[i] : i;
    if (!is_live_[u] || (is_own && u == v)) continue;
    remove(u);
    struck_.push_back(u);
  }
  wasted_work_ += dead * static_cast<double>(comm_.traffic().work - work_before);
  return span_of(struck_);
}

}  // namespace disredu
