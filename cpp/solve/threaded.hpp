#pragma once

#include "solve/items.hpp"

// The entry points for Options::threads above 1. `comm` must have one rank, whose graph the threads
// share out as ranks. All hooks run on the calling thread.
namespace disredu {

using Solver = Solution(Communicator&, const Csr&, const Options&, const Hooks&, const Hints&);

Solution solve_on_threads(Solver* solver, Communicator& comm, const Csr& graph,
                          const Options& options, const Hooks& hooks, const Hints& hints);

Solution solve_items_on_threads(Communicator& comm, const Conflicts& conflicts,
                                const Buffer<Weight>& weights, const Options& options,
                                const Hooks& hooks, const Hints& hints);

// For an input that every thread reads whole. `load` is its size. The threads' sets are joined.
Solution solve_shared_on_threads(Communicator& comm, std::int64_t load, const Options& options,
                                 const Hooks& hooks, const Run::Solver& solver);

// The result belongs to `comm`, and needs no threads to be lifted.
Reduction reduce_on_threads(Communicator& comm, const Csr& graph, const Options& options,
                            const Hooks& hooks, const Hints& hints);

}  // namespace disredu
