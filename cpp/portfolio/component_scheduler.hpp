#pragma once

#include "portfolio/crew.hpp"
#include "portfolio/roster.hpp"
#include "portfolio/standing.hpp"

namespace disredu {

// Components that are still open, and the crews that work on them. Every rank of the communicator
// holds the whole graph, and every function that is not const is collective.
class ComponentScheduler {
 public:
  struct Open {
    Span<const LocalId> vertices;
    Weight bound;
  };

  // Everything must outlive it. `start` is an independent set of the graph.
  ComponentScheduler(Communicator& comm, const LocalGraph& graph, std::vector<Open> open,
                     Mask start, const SearchContext& context);

  // `slack` is how far the bound of the whole problem is above the weight to beat.
  void run(const Round& round, Weight slack);
  // Recombines the best sets with an independent set of the graph. Not collective.
  void offer(const Mask& chosen);

  // These are over the pieces that this rank leads.
  [[nodiscard]] Standing own_standing() const;
  void add_best_to(Buffer<LocalId>& members) const;
  // Of the pieces that are not closed, on all ranks.
  [[nodiscard]] std::int64_t open_load() const { return open_load_; }

 private:
  struct Assignment {
    Roster::Duty duty;
    // Made when it is first needed, and dropped once the piece is closed.
    std::unique_ptr<CrewMember> member;
    bool is_late = false;
    bool is_closed = false;
    double spent = 0;
    // The assignment in which this is lowest goes next.
    double due = 0;
  };

  [[nodiscard]] std::vector<std::int64_t> loads() const;
  [[nodiscard]] bool is_shared(const Assignment& assignment) const {
    return !assignment.is_closed && roster_.crew(assignment.duty.piece).size() > 1;
  }
  CrewMember& member_of(Assignment& assignment);
  void take_up_duties(bool is_late);
  void work(const Round& round, Weight slack);
  void confer();
  void close(Assignment& assignment);
  void announce_closed();

  Communicator& comm_;
  const LocalGraph& graph_;
  const SearchContext& context_;
  std::vector<Open> open_;
  // Stands for a piece that has no member here.
  Mask chosen_;
  std::vector<std::int64_t> loads_;
  std::int64_t open_load_ = 0;
  Subgraphs subgraphs_;
  Roster roster_;
  std::vector<Assignment> assignments_;
  // The places of the open assignments, in the order of their pieces.
  std::vector<std::size_t> active_;
  Standing closed_{0, 0, 0};
  Buffer<std::size_t> newly_closed_;
};

}  // namespace disredu
