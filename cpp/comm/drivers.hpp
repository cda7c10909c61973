#pragma once

#include <cstdint>

#include "base/types.hpp"
#include "comm/communicator.hpp"
#include "comm/outbox.hpp"

namespace disredu {

// What ranks tell each other once a round: a sum, a maximum, and whether any wants to stop.
struct Status {
  std::int64_t vertices_left = 0;
  std::int64_t bid = 0;
  bool stopping = false;
  // Set by the driver, in the totals.
  std::int64_t messages_under_way = 0;
};

// One rank's part in a distributed phase. It consumes and emits records, and knows no network.
class Agent {
 public:
  Agent() = default;
  Agent(const Agent&) = delete;
  Agent& operator=(const Agent&) = delete;
  virtual ~Agent() = default;

  virtual Outbox& outbox() = 0;
  // Visits about that many adjacency entries. Returns whether work remains.
  virtual bool work(std::int64_t amount) = 0;
  virtual void receive(int source, const Words& records) = 0;

  // Emits what was held back for merging, also while work remains. Leaves no new local work.
  virtual void settle() {}
  virtual Status status() { return {}; }
  // Takes a round's totals. Returns whether they released new work; all ranks answer alike.
  virtual bool advance(const Status& /*total*/) { return false; }
};

inline constexpr std::int64_t kMaxBufferBytes = std::int64_t{1} << 28;

struct Pace {
  bool asynchronous = true;
  // The asynchronous queue sends a buffer once it holds this much, and polls after this many
  // adjacency entries' worth of work, or a multiple while it stays busy.
  std::int64_t buffer_bytes = 8192;
  std::int64_t poll_interval = 16384;
};

// Collective. Runs the agents until none has work and every record is delivered: in rounds of
// irregular all-to-all, or through buffered non-blocking messages.
void drive(Communicator& comm, Agent& agent, const Pace& pace);

}  // namespace disredu
