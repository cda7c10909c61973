#include "items/index.hpp"

#include "base/interrupt.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkBetweenChecks = 1 << 18;
constexpr std::int64_t kWorkPerQuestion = 16;

}  // namespace

Index::Index(Items items, std::uint64_t seed) : items_(std::move(items)) {
  if (items_.shape.has_place()) {
    tree_ = KdTree(items_.shape, items_.coordinates, seed);
    items_ = items_.select(span_of(tree_.order()));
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

Span<const LocalId> Rivals::find(const Items& items, LocalId v,
                                 const Buffer<LocalId>* own_elements) {
  const Shape& shape = items.shape;
  const double* place = items.place(v);
  LocalId* const first = found_.data();
  LocalId* last = first + (shape.has_place() ? near(place, place + shape.upper()).size() : 0);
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

}  // namespace disredu
