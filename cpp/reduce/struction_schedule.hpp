#pragma once

#include <array>
#include <deque>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace disredu {

// Which vertex to try struction on next: level 0 may not grow the graph, and each higher level
// may grow it more. A vertex climbs while its struction is too large, and starts again at the
// bottom when its surroundings change.
class StructionSchedule {
 public:
  static constexpr std::array<std::uint32_t, 8> kGrowth = {0, 2, 4, 8, 16, 32, 64, 128};
  static constexpr int kLevels = kGrowth.size();

  void put(LocalId v, int level) {
    if (level >= kLevels) return;
    if (levels_.size() <= v) levels_.resize(v + 1, kLevels);
    if (levels_[v] == level) return;
    levels_[v] = static_cast<std::uint8_t>(level);
    queues_[level].push_back(v);
  }

  // The lowest level that has an entry, or kLevels.
  [[nodiscard]] int lowest_level() const {
    int level = 0;
    while (level < kLevels && queues_[level].empty()) ++level;
    return level;
  }

  // The level's next vertex, or kNoVertex if that has changed level since.
  LocalId take(int level) {
    const LocalId v = queues_[level].front();
    queues_[level].pop_front();
    if (levels_[v] != level) return kNoVertex;
    levels_[v] = kLevels;
    return v;
  }

 private:
  std::array<std::deque<LocalId>, kLevels> queues_;
  Buffer<std::uint8_t> levels_;
};

}  // namespace disredu
