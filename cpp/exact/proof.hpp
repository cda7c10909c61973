#pragma once

#include "base/monitor.hpp"
#include "graph/components.hpp"
#include "search/search_state.hpp"
#include "search/team.hpp"

namespace disredu {

// What is proved about each component of a team's graph. The members take turns in being
// responsible for them.
class Proof {
 public:
  Proof(Team& team, Monitor& monitor);

  // Bounds this member's components. It comes before everything else.
  void bound_components();

  // Collective. Closes the components whose set meets its bound, and those that an exact method
  // solves within the budget, whose best sets it puts into `state`. Returns how many this rank
  // closed.
  std::int64_t close_components(SearchState& state, std::int64_t budget);

  // This rank's share of the upper bound.
  [[nodiscard]] Weight bound() const { return bound_; }
  // The vertices of the components that are not closed.
  [[nodiscard]] Buffer<LocalId> open_vertices() const;

 private:
  // The first member peels while the second bounds the first component, which is often the largest.
  [[nodiscard]] bool is_mine(std::uint32_t component) const {
    return static_cast<int>((component + 1) % team_.size()) == team_.place();
  }

  Team& team_;
  Monitor& monitor_;
  Components components_;
  Buffer<Weight> bounds_;
  Mask closed_;
  Weight bound_ = 0;
};

}  // namespace disredu
