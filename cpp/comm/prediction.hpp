#pragma once

#include <functional>

#include "comm/communicator.hpp"

namespace disredu {

struct NetworkModel {
  double latency_seconds = 2e-6;
  // Of each rank's link, in each direction.
  double bytes_per_second = 1e10;
  // What a message costs the processor at each end.
  double seconds_per_message = 0.5e-6;
};

// Runs `program` on that many ranks inside this thread, guarded. Each rank has a clock, which
// rank_seconds() reads: the time that it has computed here, and has waited for the modelled
// network. The ranks do not contend for memory, as real ones on one node would. Rethrows rank 0's
// error.
void predict(int ranks, const NetworkModel& model,
             const std::function<void(Communicator&)>& program);

}  // namespace disredu
