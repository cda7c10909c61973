#pragma once

#include "solve/pipeline.hpp"
#include "solve/solve.hpp"

namespace disredu {

// One call of solve() or reduce(): the clock, the input in local ids, and the statistics. Every
// function is collective.
struct Run {
  // Places the graph on the ranks that will work on it.
  Run(Communicator& communicator, const Csr& graph, const Options& run_options,
      const Hooks& run_hooks, const Hints& hints);

  // Extends a set over the input.
  void make_maximal(Mask& chosen);
  // From a set over the input to one over the caller's rows.
  [[nodiscard]] Mask to_caller(Mask chosen) const;
  // Stops the clock and sums up the ranks' figures.
  Statistics finish();

  Communicator& comm;
  // The caller's.
  const Csr& rows;
  const Options& options;
  const Hooks& hooks;
  Traffic traffic_before;
  Monitor monitor;
  // If set, `input` is made from this, and alone has the neighbours.
  std::optional<Redistributed> regrouped;
  LocalGraph input;
  Pipeline pipeline;
  Statistics statistics;
};

}  // namespace disredu
