#pragma once

#include "construct/settings.hpp"
#include "reduce/reducer.hpp"

// Both are collective, and peel with the paper's rules among those that are set.
namespace disredu {

struct PeelCounts {
  // This rank's share.
  std::int64_t peeled = 0;
};

// Goes on with a stage of reduction until no vertex is left, or the monitor says to stop.
PeelCounts peel(Communicator& comm, Reducer& reducer, const PeelSettings& settings,
                const Pace& pace, Monitor& monitor);

// A set for a graph that reduction has left, so that the costly rules need no first try. It is
// maximal unless there was no time to begin.
Mask peel_kernel(Communicator& comm, const LocalGraph& kernel, const ReduceSettings& reduction,
                 const PeelSettings& settings, const Pace& pace, Monitor& monitor);

}  // namespace disredu
