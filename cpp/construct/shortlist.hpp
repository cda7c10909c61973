#pragma once

#include <functional>

#include "construct/peeler.hpp"

namespace disredu {

// Collective, and so is `shortlist`, which returns local vertices in increasing order. Reduces and
// peels the graph on those. Returns a set over `graph`, which is empty if there was no time.
Mask peel_among(Communicator& comm, const LocalGraph& graph,
                const std::function<Buffer<LocalId>()>& shortlist, const PeelSettings& settings,
                Monitor& monitor, Batches batches);

}  // namespace disredu
