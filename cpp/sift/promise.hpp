#pragma once

#include "items/conflicts.hpp"

// Which items deserve a place in a graph that is listed. The functions are collective.
namespace disredu {

// For each own item, the logarithm of its weight over what it would displace of a set.
// An item of weight <= 0 has minus infinity.
Buffer<double> promise_beside(Communicator& comm, const Conflicts& conflicts,
                              const Buffer<Weight>& weights, const Mask& chosen);

// So that other items get their turn. Not collective.
void add_noise(Buffer<double>& promise, const Communicator& comm, std::uint64_t seed, double width);

// The chosen items, and about `breadth` of the most promising others for each.
Mask most_promising(Communicator& comm, const Buffer<double>& promise, const Mask& chosen,
                    double breadth);
// The same, where points, boxes and vectors compete with those near them only, so that a crowded
// spot cannot take all the room.
Mask most_promising_nearby(Communicator& comm, const Conflicts& conflicts,
                           const Buffer<double>& promise, const Mask& chosen, double breadth);

}  // namespace disredu
