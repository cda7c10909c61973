#pragma once

#include <array>
#include <optional>

#include "graph/csr.hpp"
#include "items/items.hpp"

namespace disredu {

// Global ids.
using ItemPair = std::array<GlobalId, 2>;

// Collective. Holds a set against the traits of the items, and shares only are_alike() with the
// screens that listed their rows. Returns two chosen items that are alike, or one that is left out
// and its first chosen neighbour in the rows, if those do not conflict. Pairs within `cleared` are
// let pass.
std::optional<ItemPair> recheck(Communicator& comm, const Items& items, const Csr& rows,
                                const Mask& chosen, const Mask& cleared);

}  // namespace disredu
