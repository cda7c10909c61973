#pragma once

#include <memory>
#include <vector>

#include "comm/transport.hpp"

namespace disredu {

// A network of that many threads of this process, with one end for each.
std::vector<std::unique_ptr<Transport>> open_thread_transports(int ranks);

}  // namespace disredu
