#pragma once

#include <memory>
#include <vector>

#include "graph/whole_graph.hpp"

namespace disredu {

// Lists the maximal independent sets of a small graph that are heavier than a bar. Weights may be
// 0. It can pause, and the same calls give the same sets.
class Enumeration {
 public:
  static constexpr LocalId kMostVertices = 2048;
  using Sets = std::vector<std::vector<LocalId>>;

  // If `best_count` is above 0, the bar rises so that only that many of the best sets pass it.
  static std::unique_ptr<Enumeration> of(const Csr& rows, Weight bar, std::size_t best_count);

  Enumeration() = default;
  Enumeration(const Enumeration&) = delete;
  Enumeration& operator=(const Enumeration&) = delete;
  virtual ~Enumeration() = default;

  // Takes a set that was found elsewhere, and looks near it.
  virtual void suggest(const std::vector<LocalId>& members) = 0;
  // Spends about that much work, or less once it has `wanted` sets. Returns the sets that are new
  // and still of interest, heaviest first.
  virtual Sets advance(std::int64_t work, std::size_t wanted) = 0;
  // No set above the bar is left to be returned.
  [[nodiscard]] virtual bool is_finished() const = 0;
};

}  // namespace disredu
