#pragma once

#include <functional>
#include <optional>

#include "base/monitor.hpp"
#include "construct/settings.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. Wins back what peeling lost. The set and the vertices that came close to joining it
// form a far sparser graph, which is reduced and peeled again. The set stays independent, and never
// gets lighter. With a seed it takes more vertices, and each seed draws others.
void repair(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
            Monitor& monitor, Mask& chosen, std::optional<std::uint64_t> seed = std::nullopt);

// The same among the vertices that `choose` gives, in increasing order. They must include the set.
void repair_among(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
                  Monitor& monitor, Mask& chosen, const std::function<Buffer<LocalId>()>& choose);

}  // namespace disredu
