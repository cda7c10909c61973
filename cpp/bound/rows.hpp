#pragma once

#include "comm/ask.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// An independent set holds at most limits[i] of the vertices members[i].
struct Inequalities {
  Lists<LocalId> members;
  Buffer<std::uint32_t> limits;

  [[nodiscard]] std::size_t size() const { return limits.size(); }
  template <class Items>
  void push(const Items& vertices, std::uint32_t limit) {
    members.push(vertices);
    limits.push_back(limit);
  }
};

using Wide = __int128;

// Collective.
inline Wide sum_on_all(Communicator& comm, Wide share) {
  Wide sum = 0;
  for (const Wide each : comm.all_gather(share)) sum += each;
  return sum;
}

// Bounds are evaluated in whole multiples of 2^-shift. Any multipliers y >= 0 of the rows prove
//   sum of limit * y  +  sum over the vertices of max(0, weight - y of its rows),
// so floating point only ever suggests the multipliers, and cannot make a bound false.
class FixedPoint {
 public:
  explicit FixedPoint(Weight heaviest)
      : shift_(std::clamp(__builtin_clzll(heaviest | 1) - 2, 0, kFinestShift)),
        largest_(heaviest << shift_) {}

  [[nodiscard]] int shift() const { return shift_; }
  [[nodiscard]] std::int64_t of_weight(Weight weight) const { return weight << shift_; }
  // No row gains from a multiplier above the heaviest weight. Takes NaN for 0.
  [[nodiscard]] std::int64_t of_multiplier(double multiplier) const {
    const double units = multiplier * static_cast<double>(std::int64_t{1} << shift_);
    if (!(units > 0)) return 0;
    return units < static_cast<double>(largest_) ? static_cast<std::int64_t>(units) + 1 : largest_;
  }
  // A set's weight is whole, so its bound may be rounded down.
  [[nodiscard]] Weight to_bound(Wide units) const {
    return static_cast<Weight>(std::clamp<Wide>(units >> shift_, 0, kMaxWeightSum));
  }

 private:
  static constexpr int kFinestShift = 24;

  int shift_;
  std::int64_t largest_;
};

}  // namespace disredu
