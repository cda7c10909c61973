#pragma once

#include <numeric>

#include "base/types.hpp"
#include "graph/stage.hpp"
#include "reduce/rule.hpp"

namespace disredu {

struct RuleCounts {
  std::array<std::int64_t, kRuleCount> applied{};
  std::array<std::int64_t, kRuleCount> removed{};

  void count(Rule rule, std::int64_t vertices) {
    ++applied[static_cast<std::size_t>(rule)];
    removed[static_cast<std::size_t>(rule)] += vertices;
  }
  void operator+=(const RuleCounts& other) {
    for (std::size_t i = 0; i < kRuleCount; ++i) {
      applied[i] += other.applied[i];
      removed[i] += other.removed[i];
    }
  }
};

struct BorderCounts {
  std::int64_t proposals = 0;
  std::int64_t tie_breaks = 0;
  std::int64_t moves = 0;
  std::int64_t crossing_moves = 0;
  std::int64_t chained_moves = 0;
  std::int64_t excluded_by_peers = 0;
};

// One rank's share of what a stage of reduction did.
struct ReduceCounts {
  RuleCounts rules;
  BorderCounts border;
  Weight offset = 0;
  // Adjacency entries visited.
  std::int64_t work = 0;

  [[nodiscard]] std::int64_t removed() const {
    return std::accumulate(rules.removed.begin(), rules.removed.end(), border.excluded_by_peers);
  }
};

struct Reduced {
  Step step;
  ReduceCounts counts;
};

}  // namespace disredu
