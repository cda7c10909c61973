#pragma once

#include "items/conflicts.hpp"

// All functions are collective, and their arrays have an entry for each own item.
namespace disredu {

// Adds those of the open items that fit, in falling order of their keys, until none does.
void extend_by(Communicator& comm, const Conflicts& conflicts, const Buffer<double>& keys,
               Mask is_open, Mask& chosen);

// The best of a few greedy sets over the items of positive weight.
Mask greedy_choice(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights);

Weight total_weight(Communicator& comm, const Buffer<Weight>& weights, const Mask& chosen);

// Not collective.
Mask weighing_at_least(const Buffer<Weight>& weights, Weight least);

}  // namespace disredu
