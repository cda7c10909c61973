#pragma once

#include <vector>

#include "base/marks.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Grows a clique greedily. Of the candidates, which are joined to all members, the one with the
// highest score joins next. Each step returns its work.
class CliqueGrower {
 public:
  struct Candidate {
    LocalId vertex;
    double score;
  };

  explicit CliqueGrower(const LocalGraph& graph) : graph_(graph), marks_(graph.size()) {}

  // The candidates are v's neighbours with a positive score. A member whose row is longer than
  // `longest_row` ends the clique, so that a hub is not scanned for each of its neighbours.
  template <class Score>
  void begin(LocalId v, std::size_t longest_row, Score score) {
    members.assign(1, v);
    longest_row_ = longest_row;
    candidates.clear();
    for (const LocalId u : graph_.neighbours(v)) {
      if (const double own = score(u); own > 0) candidates.push_back({u, own});
    }
  }

  // Adds to each score the candidate's neighbours among the others, which favours large cliques.
  std::int64_t count_links(std::size_t longest_row);
  std::int64_t add(LocalId candidate);
  std::int64_t finish();

  std::vector<LocalId> members;
  std::vector<Candidate> candidates;

 private:
  const LocalGraph& graph_;
  Marks marks_;
  std::size_t longest_row_ = 0;
};

// The longest row that is worth scanning for a clique around v.
inline std::size_t longest_row_beside(const LocalGraph& graph, LocalId v) {
  constexpr std::size_t kHubExcess = 2048;
  return kHubExcess + graph.neighbours(v).size();
}

}  // namespace disredu
