#pragma once

#include <functional>

#include "comm/communicator.hpp"

namespace disredu {

// What a rank's thread can ask of the thread that started it.
class Caller {
 public:
  Caller() = default;
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  virtual ~Caller() = default;

  // Runs the task there and waits for it. If the task throws, all ranks are interrupted.
  virtual void run(const std::function<void()>& task) = 0;
};

// Runs `program` on that many ranks, guarded, each a new thread of this process, and rethrows their
// error. The calling thread is no rank, so that it is never too busy to listen: it checks for
// interrupts, runs the ranks' tasks, and calls `watch` at the start and 20 times a second.
void run_on_threads(int ranks, const std::function<void(Communicator&, Caller&)>& program,
                    const std::function<void()>& watch = {});

// The C library allocates a thread's variables at their first use, and ends the process if it
// cannot. Throwing uses some, so a thread that may run out of memory calls this first.
void claim_thread_variables();

// The cores that this process may use.
int usable_cores();

}  // namespace disredu
