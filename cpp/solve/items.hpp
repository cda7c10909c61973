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

// For points or boxes whose edges are the `rows`. Solves them as items if they are so crowded that
// the rules leave most of a sample, since where they lie then tells more than their graph does.
// Otherwise it returns nothing, and lowers the time limit by what it has taken.
std::optional<Solution> solve_if_crowded(Communicator& comm, const Conflicts& conflicts,
                                         const Csr& rows, Span<const Weight> weights,
                                         Options& options, const Hooks& hooks, const Hints& hints);

Certificate certify_items(Communicator& comm, const Conflicts& conflicts,
                          const Buffer<Weight>& weights, const Options& options,
                          const Hooks& hooks = {});

}  // namespace disredu
