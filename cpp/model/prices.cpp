#include "model/prices.hpp"

#include <numeric>

namespace disredu {

// They are `last`, or lie where two lines cross: ends of the range, or lines on which the newest
// sample ties with another.
Rates best_rates(const std::vector<const Sample*>& samples, std::size_t count, const Rates& last,
                 const Rates& lowest, const Rates& highest) {
  using Real = long double;
  std::vector<std::array<Real, 3>> lines = {
      {lowest[0], 1, 0}, {highest[0], 1, 0}, {lowest[1], 0, 1}, {highest[1], 0, 1}};
  const Sample& newest = *samples[count - 1];
  for (std::size_t i = 0; i + 1 < count; ++i) {
    lines.push_back({Real(samples[i]->weight) - newest.weight,
                     Real(samples[i]->excess[0]) - newest.excess[0],
                     Real(samples[i]->excess[1]) - newest.excess[1]});
  }
  std::pair<Real, Real> least = {INFINITY, 0};
  Rates best = last;
  const auto consider = [&](Rates rates) {
    for (const int i : {0, 1}) rates[i] = std::clamp(rates[i], lowest[i], highest[i]);
    std::pair<Real, Real> worth = {-INFINITY, std::abs(rates[0]) + std::abs(rates[1])};
    for (std::size_t i = 0; i < count && worth <= least; ++i)
      worth.first = std::max(worth.first, samples[i]->value_at(rates));
    if (worth < least) std::tie(least, best) = std::pair(worth, rates);
  };
  consider(last);
  for (const auto& [level, x, y] : lines) {
    for (const auto& [other_level, other_x, other_y] : lines) {
      if (const Real determinant = (x * other_y) - (y * other_x); determinant > 0)
        consider({((level * other_y) - (other_level * y)) / determinant,
                  ((x * other_level) - (other_x * level)) / determinant});
    }
  }
  return best;
}

Priced::Priced(const Task& task, const Part& part, Weights weights, const Sample& fixed,
               Tariff prices)
    : tariff(prices), profits(task.size(), -1) {
  Communicator& comm = task.comm;
  const auto margin = [&](LocalId v) { return tariff.value(weights[v], task.usage_of(v)); };
  const auto gaining =
      those_with(task.size(), [&](LocalId v) { return part[v] == Side::kOpen && margin(v) > 0; });
  Wide total = 0;
  for (const LocalId v : gaining) total += margin(v);
  total = sum_on_all(comm, total);
  int dropped_bits = 0;
  while (total >> dropped_bits > kMaxWeightSum) ++dropped_bits;
  // Whole weights let a solve round its bounds down, and equal ones suit more methods.
  Weight divisor = 0;
  Weight kept = 0;
  for (const LocalId v : gaining) {
    kept += profits[v] = static_cast<Weight>(margin(v) >> dropped_bits);
    if (divisor != 1 && (divisor == 0 || profits[v] % divisor != 0))
      divisor = std::gcd(divisor, profits[v]);
  }
  for (const Weight each : comm.all_gather(divisor)) divisor = std::gcd(divisor, each);
  for (const LocalId v : gaining) profits[v] = profits[v] > 0 ? profits[v] / divisor : -1;
  unit = Wide{divisor} << dropped_bits;
  base = tariff.value(fixed.weight, fixed.excess) + total - (Wide{comm.sum(kept)} << dropped_bits);
  comm.count_work(4 * std::int64_t{task.size()});
}

}  // namespace disredu
