#pragma once

#include "comm/ask.hpp"
#include "graph/local_graph.hpp"
#include "solve/options.hpp"

namespace disredu {

// This rank's share of cliques of the caller's graph. Their multipliers are in units of 2^-shift.
struct Certificate {
  Lists<GlobalId> cliques;
  Buffer<std::int64_t> multipliers;
  int shift = 0;
};

// Collective. Works on the LP over cliques until the bound has settled, or until the time limit,
// the search budget or a stop request. The graph is not reduced.
Certificate certify(Communicator& comm, const Csr& graph, const Options& options,
                    const Hooks& hooks = {}, const Hints& hints = {});

// Collective. Sends each group to the owner of its first vertex, and returns those that arrive in
// local ids. Ascent checks that they are cliques.
Lists<LocalId> local_groups(Communicator& comm, const LocalGraph& graph,
                            const Lists<GlobalId>& groups);

}  // namespace disredu
