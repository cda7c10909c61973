#pragma once

#include <cstdint>
#include <optional>

namespace disredu {

struct SearchSettings {
  // The work of the search before it turns to any time limit, in adjacency entries per rank; by
  // default in proportion to the graph.
  std::optional<std::int64_t> search_budget;
};

}  // namespace disredu
