#pragma once

#include <array>

#include "component/piece.hpp"

namespace disredu {

// A way to improve a piece's best set.
class SearchMethod : public Worker {
 public:
  // Its moves so far, where each is one vertex in or out.
  [[nodiscard]] virtual std::int64_t steps() const { return 0; }
  // The heaviest set that it has reached by itself, whether or not that was news.
  [[nodiscard]] virtual Weight peak() const { return 0; }
};

using MakeSearchMethod = std::unique_ptr<SearchMethod>(Piece&);

MakeSearchMethod path_search, annealing, edge_weighting, tabu_search, penalty_search;
inline constexpr std::array<Listed<SearchMethod>, 5> kSearchMethods = {{
    {"paths", path_search, 0},
    {"annealing", annealing, 2},
    {"edge_weighting", edge_weighting, 16},
    {"tabu", tabu_search, 2},
    {"penalties", penalty_search, 2},
}};

}  // namespace disredu
