#pragma once

#include <vector>

#include "base/marks.hpp"
#include "base/random.hpp"
#include "bound/clique_grower.hpp"
#include "bound/rows.hpp"

namespace disredu {

// Finds cliques and odd cycles in a whole graph that a fractional set `x` overfills.
class Separator {
 public:
  Separator(const LocalGraph& graph, Random& random);

  // Each of these looks around one vertex, and appends what it finds to `rows`.

  // Large cliques on the edges that none of its earlier ones holds, whatever x is.
  void cover_edges(LocalId v, Rows& rows);
  // A maximal clique.
  bool find_clique(LocalId v, const Buffer<double>& x, double excess, Rows& rows);
  bool find_odd_cycle(LocalId v, const Buffer<double>& x, double excess, Rows& rows);

  std::int64_t work = 0;

 private:
  [[nodiscard]] bool is_hub(LocalId u, LocalId beside) const;
  void begin_clique(LocalId v, LocalId u);
  bool reach_other_side(LocalId v, const Buffer<double>& x, double most);

  const LocalGraph& graph_;
  Random& random_;
  Marks marks_;
  CliqueGrower clique_;
  std::vector<bool> is_arc_covered_;
  Buffer<std::uint32_t> cliques_at_;
  // Over two copies of each vertex, for walks of even and of odd length.
  Marks is_reached_;
  Buffer<float> distances_;
  Buffer<std::uint32_t> parents_;
};

}  // namespace disredu
