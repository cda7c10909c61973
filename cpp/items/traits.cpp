#include "items/traits.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/interrupt.hpp"

namespace disredu {

// In four sums, since a compiler may not reorder one.
double squared_length(const Buffer<double>& vector) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= vector.size(); i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += vector[i + k] * vector[i + k];
  }
  for (; i < vector.size(); ++i) sums[0] += vector[i] * vector[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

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
  if (kind == Kind::kFloats) {
    into.assign(of<float>(v).begin(), of<float>(v).end());
  } else {
    into.assign(of<double>(v).begin(), of<double>(v).end());
    // The squares of doubles may leave their range.
    double largest = 0;
    for (const double each : into) largest = std::max(largest, std::abs(each));
    for (double& each : into) each /= largest;
  }
  const double scale = 1 / std::sqrt(squared_length(into));
  for (double& each : into) each *= scale;
}

double Traits::chord() const { return std::sqrt(std::max(0.0, 2 - (2 * threshold))); }

// A screen needs it seldom, so it stays out of the screen's loops.
[[gnu::noinline]] bool are_alike(const Traits& some, LocalId a, const Traits& others, LocalId b) {
  if (!some.exist() || some.labels[a] != others.labels[b]) return false;
  if (some.kind == Traits::Kind::kBits) {
    const auto own = some.of<std::uint32_t>(a);
    const auto theirs = others.of<std::uint32_t>(b);
    const auto common = std::count_if(own.begin(), own.end(), [&](std::uint32_t bit) {
      return std::binary_search(theirs.begin(), theirs.end(), bit);
    });
    return some.are_enough(common, own.size() + theirs.size());
  }
  Buffer<double> gap;
  Buffer<double> other;
  some.direction(a, gap);
  others.direction(b, other);
  for (std::size_t i = 0; i < gap.size(); ++i) gap[i] -= other[i];
  return squared_length(gap) <= 2 - (2 * some.threshold);
}

}  // namespace disredu
