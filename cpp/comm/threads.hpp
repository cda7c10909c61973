#pragma once

#include <functional>

#include "comm/communicator.hpp"

namespace disredu {

// Runs `program` on that many ranks, guarded, each a thread of this process. Rank 0 is the calling
// thread, and its error is rethrown.
void run_on_threads(int ranks, const std::function<void(Communicator&)>& program);

}  // namespace disredu
