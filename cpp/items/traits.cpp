#include "items/traits.hpp"

#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "base/vectorised.hpp"

namespace disredu {
namespace {

// Returns entry(i) of the vector, scaled to a length of 1.
template <class T>
auto unit_entries(Span<const T> vector) {
  constexpr int kLargestShift = 1000;
  double shift = 1;
  // The squares of doubles may leave their range.
  if constexpr (std::is_same_v<T, double>) {
    double largest = 0;
    for (const double each : vector) largest = std::max(largest, std::abs(each));
    shift = std::ldexp(1.0, -std::clamp(std::ilogb(largest), -kLargestShift, kLargestShift));
  }
  const auto shifted = [=](std::size_t i) { return vector[i] * shift; };
  const double scale = 1 / std::sqrt(sum_of_squares(vector.size(), shifted));
  return [=](std::size_t i) { return shifted(i) * scale; };
}

// Returns visit(a value of the type of their entries).
template <class Visit>
auto with_entry_type(const Traits& traits, const Visit& visit) {
  return vectorised([&] { return traits.kind == Traits::Kind::kFloats ? visit(0.F) : visit(0.0); });
}

std::size_t count_common(Span<const std::uint32_t> a, Span<const std::uint32_t> b) {
  std::size_t common = 0;
  while (!a.empty() && !b.empty()) {
    const std::int64_t gap = std::int64_t{a[0]} - b[0];
    common += gap == 0 ? 1 : 0;
    a.first += gap <= 0 ? 1 : 0;
    b.first += gap >= 0 ? 1 : 0;
  }
  return common;
}

}  // namespace

Traits Traits::select(Span<const LocalId> which) const {
  if (!exist()) return {};
  Traits selected = {kind, threshold, {0}, {}, {}};
  for (const LocalId v : which) {
    selected.offsets.push_back(selected.offsets.back() + offsets[v + 1] - offsets[v]);
    selected.labels.push_back(labels[v]);
  }
  selected.bytes.resize(selected.offsets.back());
  for (std::size_t i = 0; i < which.size(); ++i) {
    check_interrupt_at(i);
    const Span<const std::byte> row = of<std::byte>(which[i]);
    std::copy(row.begin(), row.end(), selected.bytes.begin() + selected.offsets[i]);
  }
  return selected;
}

void Traits::direction(LocalId v, Buffer<double>& into) const {
  with_entry_type(*this, [&](auto type) {
    const Span<const decltype(type)> vector = of<decltype(type)>(v);
    const auto entry = unit_entries(vector);
    into.resize(vector.size());
    for (std::size_t i = 0; i < vector.size(); ++i) into[i] = entry(i);
  });
}

double Traits::chord() const { return std::sqrt(std::max(0.0, 2 - (2 * threshold))); }

[[gnu::noinline]] bool are_alike(const Traits& some, LocalId a, const Traits& others, LocalId b) {
  if (!some.exist() || some.labels[a] != others.labels[b]) return false;
  if (some.kind == Traits::Kind::kBits) {
    const auto own = some.of<std::uint32_t>(a);
    const auto theirs = others.of<std::uint32_t>(b);
    return some.are_enough(count_common(own, theirs), own.size() + theirs.size());
  }
  return with_entry_type(some, [&](auto type) {
    const Span<const decltype(type)> vector = some.of<decltype(type)>(a);
    const auto own = unit_entries(vector);
    const auto theirs = unit_entries(others.of<decltype(type)>(b));
    const auto gap = [&](std::size_t i) { return own(i) - theirs(i); };
    return sum_of_squares(vector.size(), gap) <= 2 - (2 * some.threshold);
  });
}

}  // namespace disredu
