#pragma once

#include "base/monitor.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

struct CoverAround {
  // On every independent set, over all ranks.
  Weight bound;
  // The set, and the vertices that its weight could not cover. A heavier set needs one of those.
  Buffer<LocalId> contenders;
};

// Collective. A clique cover for a graph of moderate degree, guided by a good independent set. An
// optimal cover has hardly any clique without a member of such a set, so each member spreads its
// weight over the cliques around it, a part in each pass. More passes tighten the bound.
CoverAround cover_around(Communicator& comm, const LocalGraph& graph, const Mask& chosen,
                         std::int64_t passes, Monitor& monitor);

}  // namespace disredu
