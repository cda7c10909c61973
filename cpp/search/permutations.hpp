#pragma once

#include <numeric>
#include <optional>
#include <vector>

#include "base/random.hpp"
#include "base/types.hpp"

namespace disredu {

// The image of each vertex.
using Permutation = std::vector<LocalId>;

// First `a`, then `b`.
inline Permutation then(Permutation a, const Permutation& b) {
  for (LocalId& v : a) v = b[v];
  return a;
}

// Calls visit(vertices) for each cycle.
template <class Visit>
void for_each_cycle(const Permutation& image, Visit visit) {
  std::vector<bool> is_seen(image.size(), false);
  std::vector<LocalId> cycle;
  for (LocalId first = 0; first < image.size(); ++first) {
    cycle.clear();
    for (LocalId v = first; !is_seen[v]; v = image[v]) {
      is_seen[v] = true;
      cycle.push_back(v);
    }
    if (!cycle.empty()) visit(cycle);
  }
}

// Nothing if it passes 2^32.
inline std::optional<std::int64_t> order_of(const Permutation& image) {
  constexpr std::int64_t kLargest = std::int64_t{1} << 32;
  std::int64_t order = 1;
  for_each_cycle(image, [&](const std::vector<LocalId>& cycle) {
    if (order <= kLargest) order = std::lcm(order, static_cast<std::int64_t>(cycle.size()));
  });
  return order <= kLargest ? std::optional(order) : std::nullopt;
}

inline Permutation power_of(const Permutation& image, std::int64_t exponent) {
  Permutation power(image.size());
  for_each_cycle(image, [&](const std::vector<LocalId>& cycle) {
    const auto length = static_cast<std::int64_t>(cycle.size());
    auto to = static_cast<std::size_t>(((exponent % length) + length) % length);
    for (const LocalId v : cycle) {
      power[v] = cycle[to];
      to = to + 1 == cycle.size() ? 0 : to + 1;
    }
  });
  return power;
}

// Draws from the group that some permutations generate, by replacing one with a product (Celler,
// Leedham-Green, Murray, Niemeyer and O'Brien, 1995). It needs at least two.
inline const Permutation& draw_from(std::vector<Permutation>& generators, Random& random) {
  const std::size_t i = random.below(generators.size());
  const std::size_t other = (i + 1 + random.below(generators.size() - 1)) % generators.size();
  return generators[i] = then(std::move(generators[i]), generators[other]);
}

// Makes of `any` a permutation that commutes with one of order 2 (Bray, 2000).
inline Permutation commuting_with(const Permutation& involution, const Permutation& any) {
  const Permutation commutator = then(then(then(involution, power_of(any, -1)), involution), any);
  const std::optional<std::int64_t> order = order_of(commutator);
  if (!order) return involution;
  const Permutation half = power_of(commutator, *order / 2);
  return *order % 2 == 0 ? half : then(any, half);
}

}  // namespace disredu
