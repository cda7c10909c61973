#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "comm/communicator.hpp"
#include "graph/stage.hpp"
#include "solve/options.hpp"
#include "solve/statistics.hpp"

// The core's entry points. All are collective and run inside Communicator::guarded().
namespace disredu {

struct Improvement {
  double seconds;
  Weight weight;
};

struct Solution {
  // Over this rank's rows: a maximal independent set among the vertices of weight >= 0.
  Mask chosen;
  Weight weight = 0;
  // Proved. The solution is optimal exactly when it equals the weight.
  std::optional<Weight> upper_bound;
  // The weight over time, for the search of Method::kAuto.
  std::vector<Improvement> history;
  Statistics statistics;
};

Solution solve(Communicator& comm, const Csr& graph, const Options& options,
               const Hooks& hooks = {}, const Hints& hints = {});

// The same for a clique. Hints::initial is one, as are the checkpoints.
Solution solve_clique(Communicator& comm, const Csr& graph, const Options& options,
                      const Hooks& hooks = {}, const Hints& hints = {});

// alpha(graph) = alpha(kernel) + statistics.kernel.offset. It holds no communicator.
struct Reduction {
  Csr kernel;
  Statistics statistics;
  std::shared_ptr<const Stages> stages;
};

// Ignores Options::method and Hints::initial.
Reduction reduce(Communicator& comm, const Csr& graph, const Options& options,
                 const Hooks& hooks = {}, const Hints& hints = {});

// Turns an independent set of the kernel into a maximal one of `graph`, heavier by at least the
// offset. Throws InputError if `kernel_chosen` is not independent.
Solution lift(Communicator& comm, const Csr& graph, const Reduction& reduction,
              const Mask& kernel_chosen);

}  // namespace disredu
