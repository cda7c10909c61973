#pragma once

#include "bound/ascent.hpp"
#include "portfolio/shares.hpp"
#include "portfolio/spread.hpp"
#include "portfolio/standing.hpp"

namespace disredu {

// Searches and bounds a graph that stays distributed. Every function that is not const is
// collective.
class DistributedSearch {
 public:
  // `bound` is on the whole graph.
  DistributedSearch(Communicator& comm, Csr rows, Mask start, Weight bound,
                    const SearchContext& context);

  void run(const Round& round);
  // Goes on from this independent set, if it is heavier than the best.
  void offer(const Mask& chosen);

  [[nodiscard]] const Mask& best() const { return spread_.best; }
  [[nodiscard]] Weight weight() const { return spread_.weight; }
  [[nodiscard]] Weight bound() const { return bound_; }

 private:
  double search(double work, double horizon);
  double tighten_bound(double work);

  Csr rows_;
  LocalGraph graph_;
  Spread spread_;
  Turns turns_;
  // Each is set up in its first turn.
  std::unique_ptr<SpreadSearch> search_;
  std::optional<Ascent> ascent_;
  Weight bound_;
};

}  // namespace disredu
