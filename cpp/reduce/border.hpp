#pragma once

#include "reduce/workspace.hpp"

// The border protocol: what is held back until a rank runs out of work, and what records mean.
namespace disredu {

// Sends one merged update per lowered weight, and the moves that still make sense.
void send_held_back(Workspace& space);

void receive_records(Workspace& space, int source, const Words& records);

}  // namespace disredu
