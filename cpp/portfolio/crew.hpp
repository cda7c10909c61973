#pragma once

#include "graph/whole_graph.hpp"
#include "portfolio/message.hpp"
#include "portfolio/method_scheduler.hpp"

namespace disredu {

// One rank's part in the crew that works on a piece. After each round every member reports to the
// first, which recombines their sets, deals out their spare subproblems, and sends its orders back.
// Nothing is under way between rounds, so a tree is finished when the reports show no subproblem.
class CrewMember {
 public:
  // One that joins later starts with the empty set, and waits for its first orders.
  // It works on `part` or, if that is null, on all of `graph`.
  CrewMember(const LocalGraph& graph, std::unique_ptr<WholeGraph> part, Mask start, Weight bound,
             int place, int crew, bool is_briefed, std::uint64_t seed,
             const SearchContext& context);

  Piece& piece() { return piece_; }
  MethodScheduler& methods() { return methods_; }
  [[nodiscard]] bool is_briefed() const { return is_briefed_; }

  void report(Message& message);
  // For the first member. Both have a message for each place.
  void lead(const std::vector<Message*>& reports, const std::vector<Message*>& orders);
  void obey(Message& orders);

 private:
  void recombine(const std::vector<Message*>& reports, const std::vector<Message*>& orders);
  void balance_tree(const std::vector<Message*>& reports, const std::vector<Message*>& orders);

  std::unique_ptr<WholeGraph> part_;
  Piece piece_;
  MethodScheduler methods_;
  bool is_briefed_;
  // The set after the last orders, and its version here.
  Mask agreed_;
  std::int64_t agreed_version_ = 0;
  Buffer<LocalId> own_changes_;
  // On the first member, where it recombines the sets.
  std::optional<BestSet> mixed_;
};

}  // namespace disredu
