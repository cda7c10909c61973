#pragma once

#include "graph/whole_graph.hpp"
#include "portfolio/contest.hpp"
#include "portfolio/note.hpp"

namespace disredu {

// One rank's part in the crew that works on a piece. After each round every member reports to the
// first, which recombines their sets, deals out their spare subproblems, and sends its orders back.
// Nothing is under way between rounds, so a tree is finished when the reports show no subproblem.
class CrewMember {
 public:
  // One that joins later starts with the empty set, and waits for its first orders.
  // It works on `part` or, if that is null, on all of `graph`.
  CrewMember(const LocalGraph& graph, std::unique_ptr<WholeGraph> part, Mask start, Weight bound,
             int place, int crew, bool is_briefed, const SearchSettings& settings,
             std::uint64_t seed, Monitor& monitor, SearchCounts& counts);

  Piece& piece() { return piece_; }
  Contest& contest() { return contest_; }
  [[nodiscard]] bool is_briefed() const { return is_briefed_; }

  void report(Note& note);
  // For the first member. Both have a note for each place.
  void lead(const std::vector<Note*>& reports, const std::vector<Note*>& orders);
  void obey(Note& orders);

 private:
  void recombine(const std::vector<Note*>& reports, const std::vector<Note*>& orders);
  void balance_tree(const std::vector<Note*>& reports, const std::vector<Note*>& orders);

  std::unique_ptr<WholeGraph> part_;
  Piece piece_;
  Contest contest_;
  bool is_briefed_;
  // The set after the last orders, and its version here.
  Mask agreed_;
  std::int64_t agreed_version_ = 0;
  Buffer<LocalId> own_changes_;
  // On the first member, where it recombines the sets.
  std::optional<BestSet> mixed_;
};

}  // namespace disredu
