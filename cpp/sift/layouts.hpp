#pragma once

#include "items/conflicts.hpp"

// Where points or boxes weigh about the same, the set that packs them most densely wins. These are
// keys for extend_by() that pack well. All ranks pass the same seed.
namespace disredu {

// From one side of space to the other: along the first axis for the seed 0, else at random.
Buffer<double> sweep_keys(const Items& items, std::uint64_t seed);

// Collective. Nearest first to the nodes of a plane lattice. Its steps are those from one point to
// two others that span the least area without a conflict. Unset if no such points are found.
std::optional<Buffer<double>> lattice_keys(Communicator& comm, const Index& index,
                                           std::uint64_t seed);

}  // namespace disredu
