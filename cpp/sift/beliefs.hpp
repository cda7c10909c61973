#pragma once

#include "items/conflicts.hpp"

namespace disredu {

// Collective. For each own set, how likely a heavy packing is to hold it, by belief propagation
// between sets and elements. Likely sets are reinforced until the beliefs have nearly settled on
// one packing. It excels where few sets share two elements, and more work finds a heavier packing.
Buffer<double> packing_beliefs(Communicator& comm, const Conflicts& sets,
                               const Buffer<Weight>& weights, double temperature, double work);

}  // namespace disredu
