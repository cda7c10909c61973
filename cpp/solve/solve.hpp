#pragma once

#include <memory>

#include "comm/communicator.hpp"
#include "graph/stage.hpp"
#include "solve/run.hpp"

// Plain problems on listed edges. All calls are collective and run inside Communicator::guarded().
namespace disredu {

// The set is maximal among the vertices of weight >= 0.
Solution solve(Communicator& comm, const Csr& graph, const Options& options,
               const Hooks& hooks = {}, const Hints& hints = {});

// The same for a clique. Hints::initial is one, as are the checkpoints.
Solution solve_clique(Communicator& comm, const Csr& graph, const Options& options,
                      const Hooks& hooks = {}, const Hints& hints = {});

// This rank's rows of it.
Csr complement_of(const LocalGraph& graph);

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
