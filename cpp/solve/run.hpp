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
  // Stops the clock and sums up the ranks' figures.
  Statistics finish();

  Communicator& comm;
  const Options& options;
  const Hooks& hooks;
  Traffic traffic_before;
  Monitor monitor;
  LocalGraph input;
  Pipeline pipeline;
  Statistics statistics;
};

}  // namespace disredu
