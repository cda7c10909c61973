#pragma once

#include "items/conflicts.hpp"
#include "solve/certificate.hpp"
#include "solve/solve.hpp"

// The entry points for items, whose edges are never listed whole. They are as those for a graph.
// Weights, masks and ids refer to the given items, and of the hints only `initial` and `optimum`
// count.
namespace disredu {

Solution solve_items(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights,
                     const Options& options, const Hooks& hooks = {}, const Hints& hints = {});

Certificate certify_items(Communicator& comm, const Conflicts& conflicts,
                          const Buffer<Weight>& weights, const Options& options,
                          const Hooks& hooks = {});

}  // namespace disredu
