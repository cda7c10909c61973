#include "generate/sampling.hpp"

#include <algorithm>
#include <cmath>

namespace disredu {
namespace {

constexpr double kNegligible = 0x1p-56;

// Inverts a unimodal distribution on [low, high] outwards from near its mode, in O(deviation).
// ratio(k) is P(k + 1) / P(k). Needs only arithmetic, which rounds alike on every platform.
template <class Ratio>
std::int64_t draw_around(Random& random, std::int64_t mode, std::int64_t low, std::int64_t high,
                         Ratio&& ratio) {
  const auto walk = [&](auto&& stop_at) {
    double mass = 1;
    if (stop_at(mass)) return mode;
    for (std::int64_t k = mode; k < high && mass > kNegligible; ++k) {
      mass *= ratio(static_cast<double>(k));
      if (stop_at(mass)) return k + 1;
    }
    mass = 1;
    for (std::int64_t k = mode - 1; k >= low && mass > kNegligible; --k) {
      mass /= ratio(static_cast<double>(k));
      if (stop_at(mass)) return k;
    }
    return mode;
  };
  double total = 0;
  walk([&](double mass) {
    total += mass;
    return false;
  });
  double rest = total * random.unit();
  return walk([&](double mass) { return (rest -= mass) < 0; });
}

}  // namespace

std::int64_t draw_binomial(Random& random, std::int64_t coins) {
  const auto all = static_cast<double>(coins);
  return draw_around(random, coins / 2, 0, coins, [&](double k) { return (all - k) / (k + 1); });
}

std::int64_t draw_hypergeometric(Random& random, std::int64_t draws, double left, double right) {
  const auto all = static_cast<double>(draws);
  const auto low = static_cast<std::int64_t>(std::max(0.0, all - right));
  const auto high = static_cast<std::int64_t>(std::min(all, left));
  const auto mode = static_cast<std::int64_t>((all + 1) * (left + 1) / (left + right + 2));
  return draw_around(random, std::clamp(mode, low, high), low, high, [&](double k) {
    return (left - k) * (all - k) / ((k + 1) * (right - all + k + 1));
  });
}

PointBoxes::Ids PointBoxes::in_box(std::uint64_t box) {
  Ids ids{0, points_};
  std::uint64_t node = 1;
  for (int level = levels_ - 1; level >= 0; --level) {
    const auto [entry, is_new] = left_counts_.try_emplace(node);
    if (is_new) {
      Random random = stream(seed_, Purpose::kSplit, node);
      entry->second = draw_binomial(random, ids.count);
    }
    const GlobalId left = entry->second;
    const std::uint64_t side = (box >> level) & 1;
    ids = side == 0 ? Ids{ids.first, left} : Ids{ids.first + left, ids.count - left};
    node = (2 * node) + side;
  }
  return ids;
}

}  // namespace disredu
