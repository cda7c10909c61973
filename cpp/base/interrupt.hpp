#pragma once

#include <chrono>
#include <cstdint>

// Lets the host program break into long work, which a stop request only shortens.
namespace disredu {

// While it lives, check_interrupt() on this thread calls `check` a few times a second. The check
// interrupts by throwing.
class InterruptScope {
 public:
  explicit InterruptScope(void (*check)());
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

  void check_if_due();

 private:
  void (*check_)();
  InterruptScope* outer_;
  std::chrono::steady_clock::time_point due_;
};

void check_interrupt();

// For the body of a long loop.
inline void check_interrupt_at(std::uint64_t step) {
  if (step % 4096 == 0) check_interrupt();
}

}  // namespace disredu
