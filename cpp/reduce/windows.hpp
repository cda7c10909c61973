#pragma once

#include <optional>

#include "base/monitor.hpp"
#include "graph/local_graph.hpp"
#include "reduce/counts.hpp"
#include "reduce/settings.hpp"

namespace disredu {

// Of the load of the ranks' first ranges, what the rules may leave.
struct WindowShares {
  double largest;
  // Above this, the costly rules get only one try at each vertex of the other ranges.
  double largest_thorough;
};

// Collective. Applies the paper's rules to one short range of ids after the other, as if each were
// a rank whose peers stand still. The working graph then takes the memory of one range. Nothing if
// the graph is small, or if too much of the ranks' first ranges stays.
std::optional<Reduced> reduce_in_windows(Communicator& comm, const LocalGraph& graph,
                                         const ReduceSettings& settings, Monitor& monitor,
                                         WindowShares shares);

// Collective. The share of the load that those rules leave of each rank's first range. Nothing if
// most edges leave the range, so that it tells nothing.
std::optional<double> share_left_of_sample(Communicator& comm, const LocalGraph& graph,
                                           const ReduceSettings& settings);

}  // namespace disredu
