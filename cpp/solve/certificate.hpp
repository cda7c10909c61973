#pragma once

#include <string>

#include "comm/ask.hpp"
#include "graph/local_graph.hpp"
#include "solve/options.hpp"

namespace disredu {

// This rank's share of cliques of the caller's graph. Their multipliers are in units of 2^-shift.
struct Certificate {
  Lists<GlobalId> cliques;
  Buffer<std::int64_t> multipliers;
  int shift = 0;
  // For each of the caller's rows, the multipliers of its cliques on all ranks. A sum too large for
  // the type, and so over twice the weight, is cut off.
  Buffer<std::int64_t> paid;
};

inline void add_capped(std::int64_t& sum, std::int64_t more) {
  sum += std::min(more, INT64_MAX - sum);
}

// As a file has them: a multiplier, and then the vertices from 1.
std::string lines_of(const Certificate& certificate);

// Collective. Works on the LP over cliques until the bound has settled, or until the time limit,
// the search budget or a stop request. The graph is not reduced. The cliques have been checked, and
// the limit leaves the time to write them.
Certificate certify(Communicator& comm, const Csr& graph, const Options& options,
                    const Hooks& hooks = {}, const Hints& hints = {});

// Collective. Sends each group to the owner of its first vertex, and returns those that arrive in
// local ids. Ascent checks that they are cliques.
Lists<LocalId> local_groups(Communicator& comm, const LocalGraph& graph,
                            const Lists<GlobalId>& groups);

}  // namespace disredu
