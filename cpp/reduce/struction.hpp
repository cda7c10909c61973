#pragma once

#include <vector>

#include "reduce/neighbourhood.hpp"

namespace disredu {

// Extended struction (Gellner, Lamm, Schulz, Strash, Zavalnij 2021). A solution loses nothing by
// taking v unless it takes an independent set of N(v) that outweighs v. So N[v] gives way to a
// clique with one vertex for each such set, worth its surplus and joined to its neighbours.
// At the border: v and the sets' members have no ghost, and N(v)'s other vertices are excluded.
class Struction {
 public:
  enum class Plan : std::uint8_t { kReady, kTooLarge, kImpossible };

  Struction(Workspace& space, Neighbourhood& around) : space_(space), around_(around) {}

  // Lists the sets, if there are at most `growth` more of them than vertices in N[v].
  Plan plan(LocalId v, std::uint32_t growth);
  // Requires a plan that is ready, and no change since.
  void apply(Rule rule);

 private:
  struct Set {
    Bits members;
    Weight weight;
  };
  // A vertex outside N[v], and which members of the sets it is adjacent to.
  struct Outsider {
    LocalId id;
    Bits adjacent;
  };

  bool list_sets(Set chosen, Bits allowed, Weight reach);
  bool find_outsiders(Bits members);

  Workspace& space_;
  Neighbourhood& around_;
  std::size_t max_sets_ = 0;
  std::int64_t steps_left_ = 0;
  std::vector<Set> sets_;
  std::vector<Outsider> outsiders_;
  Buffer<std::uint32_t> outsider_places_;  // trusted only where outsiders_ points back
  std::vector<LocalId> scratch_;
};

}  // namespace disredu
