#pragma once

#include "graph/whole_graph.hpp"
#include "portfolio/context.hpp"

namespace disredu {

// A graph with positive weights that no rank holds whole, and what the methods that work on it know
// together. Its functions are collective.
struct Spread {
  Weight weigh(const Mask& chosen) {
    return comm.sum(weight_of(graph, span_of(members_of(chosen))));
  }
  // Nothing comes between the sum and the change, so all ranks make it or none.
  void keep_unless_lighter(Mask independent) {
    const Weight offered = weigh(independent);
    if (offered < weight) return;
    best = std::move(independent);
    weight = offered;
  }

  Communicator& comm;
  const LocalGraph& graph;
  const SearchContext& context;
  // Over the local vertices. The weight is that of all ranks.
  Mask best;
  Weight weight = 0;
  // The local vertices that the LP's reduced costs speak against.
  Mask unlikely = Mask(best.size(), 0);
};

// A way to improve its best set. Its functions are collective.
class SpreadSearch {
 public:
  SpreadSearch() = default;
  SpreadSearch(const SpreadSearch&) = delete;
  SpreadSearch& operator=(const SpreadSearch&) = delete;
  virtual ~SpreadSearch() = default;

  // Spends about `work` on each rank, of `horizon` in all that is left. Returns the cost on the
  // busiest.
  virtual double advance(double work, double horizon) = 0;
  // Goes on from the best set, which another has changed.
  virtual void follow_best() = 0;
};

// These are collective. The first gives each rank a region to improve, and after a while another.
// It returns null if any region would be nearly all border, or would pass the limit.
std::unique_ptr<SpreadSearch> search_in_regions(Spread& spread);
// The second anneals the graph where it lies, with an exchange after every few steps. It returns
// null if no method that can do so is allowed.
std::unique_ptr<SpreadSearch> search_across_borders(Spread& spread);

}  // namespace disredu
