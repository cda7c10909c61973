#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>

// Breaks into long work, which a stop request only shortens.
namespace disredu {

// Tests turn this off. Every check then reaches the caller, however soon after the last, so that
// the Nth is the same on every run.
inline std::atomic<bool> checks_are_paced = true;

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

// The same where a step reads a list. A few thousand steps are all of a dense graph.
inline void check_interrupt_at(std::uint64_t step, std::size_t entries) {
  if (step % 4096 == 0 || entries >= 1024) check_interrupt();
}

}  // namespace disredu
