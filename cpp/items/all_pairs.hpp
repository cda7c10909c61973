#pragma once

#include <functional>

#include "items/conflicts.hpp"

namespace disredu {

// How a rank compares its pairs.
struct Comparing {
  int threads = 1;
  // Called a few times a second, with about the share that is done.
  std::function<void(double)> progress = nullptr;
};

// Collective. The sorted rows of items that all ranks have a screen for. Blocks of them pass
// between the ranks, and each pair is compared once. An own item's id in the rows is its name.
Csr list_all_pairs(Communicator& comm, const Conflicts& conflicts, const Buffer<GlobalId>& names,
                   const Distribution& distribution, const Comparing& how);

}  // namespace disredu
