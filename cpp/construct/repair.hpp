#pragma once

#include "base/monitor.hpp"
#include "construct/settings.hpp"
#include "graph/local_graph.hpp"

namespace disredu {

// Collective. Wins back what peeling lost where a border kept rules from applying. The set and the
// vertices that came close to joining it form a far sparser graph, which is reduced and peeled
// again. The set stays independent, and never gets lighter.
void repair(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
            Monitor& monitor, Mask& chosen);

}  // namespace disredu
