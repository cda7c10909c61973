#pragma once

#include <functional>
#include <optional>

#include "base/random.hpp"
#include "solve/iterated_search.hpp"
#include "solve/monitor.hpp"
#include "solve/proof.hpp"

namespace disredu {

// Improves a set and its upper bound on a graph that reduction has left, in rounds of local search
// and attempts at proof. Everything that is not const is collective.
class Search {
 public:
  // Called after each round, on all ranks together.
  using Observer = std::function<void(Search&)>;

  // Starts from `start`, or else from reduce-and-peel. `known_bound` is one proved elsewhere.
  Search(Communicator& comm, const LocalGraph& graph, const Options& options, Monitor& monitor,
         bool replicate, const Mask* start, Weight known_bound, Observer observer);

  // Spends about that much work on each rank; on one rank, always in the same way.
  void run_for(std::int64_t budget);
  // Goes on, in ever longer cycles, until the run's clock reaches the limit.
  void run_until(double limit_seconds);

  [[nodiscard]] bool is_over() const { return stopping_ || best_weight_ >= bound_; }
  [[nodiscard]] Weight best_weight() const { return best_weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }
  // The slowest rank's clock at the end of the last round.
  [[nodiscard]] double seconds() const { return seconds_; }
  // Over the graph's rows.
  Mask best() { return team_.to_original(state_.remembered()); }

  // This rank's.
  [[nodiscard]] std::int64_t work() const { return state_.work; }
  [[nodiscard]] std::int64_t closed_components() const { return closed_components_; }

 private:
  Mask first_solution(const Mask* start);
  void prove(std::int64_t budget);
  void run_round(double temperature);
  void take_stock();
  // Accepts no loss, for the first few passes over the vertices.
  void descend(std::int64_t budget);
  // Accepts small losses, ever fewer as progress() goes from 0 to 1.
  void cool(const std::function<double()>& progress);

  Communicator& comm_;
  const Options& options_;
  Monitor& monitor_;
  Observer observer_;
  Random random_;
  Team team_;
  Proof proof_;
  SearchState state_;
  IteratedSearch steps_;

  Buffer<LocalId> open_;
  std::size_t cursor_ = 0;
  std::int64_t own_steps_ = 0;
  std::int64_t closed_components_ = 0;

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
