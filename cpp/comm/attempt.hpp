#pragma once

#include <functional>

#include "base/monitor.hpp"
#include "comm/communicator.hpp"

namespace disredu {

// Collective. Runs a step that has no useful state halfway, such as building a structure. If the
// monitor of some rank says to stop, and the step does not end within moments, all ranks leave it
// by an exception and return false. What it was writing to is then in no defined state.
bool attempt(Communicator& comm, Monitor& monitor, const std::function<void()>& step);

}  // namespace disredu
