#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

// Breaks into long work, which a stop request only shortens.
namespace disredu {

// While it lives, check_interrupt() on this thread calls `check` whenever `period` has passed, and
// serves the scopes around it too. A check interrupts by throwing.
class InterruptScope {
 public:
  explicit InterruptScope(std::function<void()> check,
                          std::chrono::milliseconds period = std::chrono::milliseconds(100));
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

  void check_if_due(std::chrono::steady_clock::time_point now);

 private:
  std::function<void()> check_;
  std::chrono::milliseconds period_;
  InterruptScope* outer_;
  std::chrono::steady_clock::time_point due_;
};

// For fibers, which share a thread but not their scopes.
InterruptScope* exchange_innermost_scope(InterruptScope* scope);

void check_interrupt();

// For the body of a long loop.
inline void check_interrupt_at(std::uint64_t step) {
  if (step % 4096 == 0) check_interrupt();
}

}  // namespace disredu
