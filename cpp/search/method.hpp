#pragma once

#include <array>

#include "component/piece.hpp"
#include "search/walker.hpp"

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

struct ListedSearch : Listed<SearchMethod> {
  // Set if it can anneal a graph that lies on several ranks.
  MakeWalker* walker = nullptr;
};

MakeSearchMethod path_search, annealing, edge_weighting, tabu_search, penalty_search,
    quotient_search;
inline constexpr std::array<ListedSearch, 6> kSearchMethods = {{
    {{"paths", path_search, 0}, path_walker},
    {{"annealing", annealing, 2}, swap_walker},
    {{"edge_weighting", edge_weighting, 16}},
    {{"tabu", tabu_search, 2}},
    {{"penalties", penalty_search, 2}},
    {{"quotients", quotient_search, 16}},
}};

}  // namespace disredu
