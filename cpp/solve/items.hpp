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

// For points or boxes whose edges are listed too, and are so many that where the items lie tells
// more than their graph does. `on_edges` solves that graph. It goes on only if the rules leave a
// small gap.
Solution solve_crowded_items(Communicator& comm, const Conflicts& conflicts,
                             const Buffer<Weight>& weights, const Options& options,
                             const Hooks& hooks, Hints hints, const Run::Solver& on_edges);
bool are_crowded(GlobalId items, std::int64_t arcs);

Certificate certify_items(Communicator& comm, const Conflicts& conflicts,
                          const Buffer<Weight>& weights, const Options& options,
                          const Hooks& hooks = {});

}  // namespace disredu
