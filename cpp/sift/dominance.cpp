#include "sift/dominance.hpp"

#include <string_view>

#include "base/interrupt.hpp"
#include "sift/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::sifting;

// A prime above all counts of items, so that its multiples visit each once, evenly spread.
constexpr std::uint64_t kStride = 2654435761;

bool lies_inside(const Items& items, LocalId inner, LocalId outer) {
  const Shape& shape = items.shape;
  const double* a = items.place(inner);
  const double* b = items.place(outer);
  for (int axis = 0; axis < shape.dimension; ++axis) {
    // A radius may be smaller.
    if ((axis < shape.axes() && a[axis] < b[axis]) ||
        a[shape.upper() + axis] > b[shape.upper() + axis])
      return false;
  }
  const Span<const LocalId> own = items.elements[inner];
  const Span<const LocalId> all = items.elements[outer];
  return std::includes(all.begin(), all.end(), own.begin(), own.end());
}

// All rivals that the item may lie inside.
Span<const LocalId> around(const Index& index, Rivals& rivals, LocalId v) {
  const Span<const LocalId> elements = index.items().elements[v];
  if (elements.empty()) return rivals.of(v);
  return index.holders(*std::min_element(
      elements.begin(), elements.end(),
      [&](LocalId a, LocalId b) { return index.holders(a).size() < index.holders(b).size(); }));
}

// Of items with equal traits, one of the heaviest serves in place of those that have its elements.
void drop_copies(const Items& items, Buffer<Weight>& weights) {
  const Traits& traits = items.traits;
  const auto key = [&](LocalId v) {
    const Span<const char> row = traits.of<char>(v);
    return std::pair(traits.labels[v], std::string_view(row.begin(), row.size()));
  };
  Buffer<LocalId> order = those_with(items.size(), [&](LocalId v) { return weights[v] > 0; });
  std::stable_sort(order.begin(), order.end(), [&](LocalId a, LocalId b) {
    return key(a) != key(b) ? key(a) < key(b) : weights[a] > weights[b];
  });
  for (std::size_t head = 0, i = 1; i < order.size(); ++i) {
    if (key(order[i]) == key(order[head]) && lies_inside(items, order[head], order[i])) {
      weights[order[i]] = 0;
    } else {
      head = i;
    }
  }
}

}  // namespace

void drop_dominated(Communicator& comm, const Index& index, Buffer<Weight>& weights) {
  const Items& items = index.items();
  if (items.traits.exist()) return drop_copies(items, weights);
  Rivals rivals(comm, index);
  std::int64_t credit = kFirstCredit;
  for (std::uint64_t step = 0; step < items.size() && credit > 0; ++step) {
    const auto v = static_cast<LocalId>(step * kStride % items.size());
    if (weights[v] <= 0) continue;
    const Span<const LocalId> others = around(index, rivals, v);
    check_interrupt_at(step, others.size());
    const auto work = static_cast<std::int64_t>(4 * (others.size() + 16));
    comm.count_work(work);
    credit -= work;
    for (const LocalId u : others) {
      if (u == v || weights[u] <= 0 || weights[u] > weights[v] || !lies_inside(items, v, u))
        continue;
      weights[u] = 0;
      credit += kCreditPerDrop;
    }
  }
}

}  // namespace disredu
