#pragma once

#include <functional>
#include <optional>

#include "exact/proof.hpp"
#include "search/rounds.hpp"
#include "solve/run.hpp"

namespace disredu {

// Improves a set and its upper bound on a graph that reduction has left: decides when to search and
// when to attempt a proof. Everything that is not const is collective.
class Improver {
 public:
  // Called after each round, on all ranks together. False ends the search.
  using Observer = std::function<bool(Improver&)>;

  // Starts from `start`, or else from reduce-and-peel. `known_bound` is one proved elsewhere. If
  // the run gives up meanwhile, the improver is over from the beginning.
  Improver(Run& run, const LocalGraph& graph, bool replicate, const Mask* start, Weight known_bound,
           Observer observer);

  // Spends about that much work on each rank; on one rank, always in the same way.
  void run_for(std::int64_t budget);
  // Goes on, in ever longer cycles, until the run's deadline, if it has one.
  void run_to_deadline();

  [[nodiscard]] bool is_over() const { return stopping_ || best_weight_ >= bound_; }
  [[nodiscard]] Weight best_weight() const { return best_weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }
  // The slowest rank's clock at the end of the last round.
  [[nodiscard]] double seconds() const { return seconds_; }
  // Over the graph's rows.
  Mask best();

  // This rank's shares.
  struct Counts {
    std::int64_t work = 0;
    std::int64_t solved_components = 0;
  };
  [[nodiscard]] Counts counts() const { return {rounds_ ? rounds_->state().work : 0, solved_}; }

 private:
  bool set_up(const LocalGraph& graph, bool replicate, const Mask* start);
  void prove(std::int64_t budget);
  void run_round(double temperature);
  void take_stock();
  // Accepts no loss, for the first few passes over the vertices.
  void descend(std::int64_t budget);
  // Accepts small losses, ever fewer as progress() goes from 0 to 1.
  void cool(const std::function<double()>& progress);

  Run& run_;
  Observer observer_;
  std::optional<Team> team_;
  std::optional<Proof> proof_;
  std::optional<Rounds> rounds_;
  // Over the team's graph if there is a team. It stands in for the rounds until they exist.
  Mask first_set_;
  std::int64_t solved_ = 0;

  // Global.
  Weight weight_ = 0;
  Weight best_weight_ = -1;
  Weight bound_;
  std::int64_t open_count_ = 0;
  std::int64_t steps_taken_ = 0;
  std::int64_t busiest_work_ = 0;
  double seconds_ = 0;
  bool stopping_ = false;
};

}  // namespace disredu
