#pragma once

#include <optional>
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
  void cover_edges(LocalId v, Inequalities& rows);
  // A maximal clique.
  bool find_clique(LocalId v, const Buffer<double>& x, double excess, Inequalities& rows);
  bool find_odd_cycle(LocalId v, const Buffer<double>& x, double excess, Inequalities& rows);

  std::int64_t work = 0;

 private:
  struct Path {
    float length;
    LocalId parent;
    std::uint32_t steps;
    bool is_shortest;
  };

  [[nodiscard]] bool is_hub(LocalId u, LocalId beside) const;
  void begin_clique(LocalId v, LocalId u);
  std::optional<std::pair<LocalId, LocalId>> closing_edge(LocalId v, const Buffer<double>& x,
                                                          float most);

  const LocalGraph& graph_;
  Random& random_;
  Marks marks_;
  CliqueGrower clique_;
  std::vector<bool> is_arc_covered_;
  Buffer<std::uint32_t> cliques_at_;
  Buffer<Path> paths_;
  std::vector<std::pair<float, LocalId>> queue_;
};

}  // namespace disredu
