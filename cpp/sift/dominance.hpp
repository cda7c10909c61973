#pragma once

#include "items/conflicts.hpp"

namespace disredu {

// Sets to 0 the weights of items that some optimum does without: each has a rival that is no
// lighter, lies inside it, and has no other elements. It looks within this rank, and only for as
// long as that pays.
void drop_dominated(Communicator& comm, const Index& index, Buffer<Weight>& weights);

}  // namespace disredu
