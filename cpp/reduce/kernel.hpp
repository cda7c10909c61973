#pragma once

#include "graph/csr.hpp"
#include "partition/placement.hpp"
#include "reduce/workspace.hpp"

namespace disredu {

// Both are collective, and require that no record is under way.

Remainder measure_remainder(Communicator& comm, const Workspace& space, bool unfinished);

// The live vertices under fresh dense ids, each on the rank that has it now. Closes the log.
Csr extract_kernel(Communicator& comm, Workspace& space);

}  // namespace disredu
