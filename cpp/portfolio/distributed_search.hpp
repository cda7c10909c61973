#pragma once

#include "bound/ascent.hpp"
#include "portfolio/context.hpp"
#include "portfolio/shares.hpp"
#include "portfolio/standing.hpp"
#include "search/walker.hpp"

namespace disredu {

// Searches and bounds a graph that stays distributed. Every function that is not const is
// collective.
class DistributedSearch {
 public:
  // `bound` is on the whole graph.
  DistributedSearch(Communicator& comm, Csr rows, const Mask& start, Weight bound,
                    const SearchContext& context);

  void run(const Round& round);
  // Goes on from this independent set, if it is heavier than the best.
  void offer(const Mask& chosen);

  [[nodiscard]] const Mask& best() const { return state_.remembered(); }
  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }

 private:
  // One fall of the temperature.
  struct Cycle {
    std::size_t walker = 0;
    double temperature = 0;
    double length = 0;
    double spent = 0;
    Weight weight_before = 0;
  };

  void begin_cycle(double horizon);
  double search(double horizon);
  double tighten_bound();

  Communicator& comm_;
  const SearchContext& context_;
  Csr rows_;
  LocalGraph graph_;
  Random random_;
  SearchState state_;
  Buffer<LocalId> starts_;
  std::size_t cursor_ = 0;
  // Null for a method that is turned off. Beside each, the gain for the cost in its last cycle.
  std::array<std::unique_ptr<Walker>, 2> walkers_;
  std::array<double, 2> rates_{};
  Cycle cycle_;
  std::optional<Ascent> ascent_;
  Turns turns_;
  // Global. The load is that of the busiest rank.
  double load_;
  double spent_ = 0;
  Weight weight_;
  Weight bound_;
};

}  // namespace disredu
