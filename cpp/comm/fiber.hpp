#pragma once

#include <csetjmp>
#include <cstddef>
#include <functional>

#include "base/interrupt.hpp"
#include "comm/fiber_stack.hpp"

namespace disredu {

// A function with its own stack that can pause itself. The body must not throw.
class Fiber {
 public:
  explicit Fiber(std::function<void()> body);
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  // From outside: runs the body until it pauses or ends.
  void resume();
  // From inside: returns to the caller of resume().
  void pause();
  [[nodiscard]] bool finished() const { return finished_; }

 private:
  static void enter();
  [[noreturn]] void continue_body();

  std::function<void()> body_;
  FiberStack stack_;
  std::jmp_buf context_{};
  std::jmp_buf caller_{};
  const void* caller_stack_ = nullptr;
  std::size_t caller_stack_bytes_ = 0;
  // That of the side which is not running.
  InterruptScope* interrupt_scope_ = nullptr;
  bool started_ = false;
  bool finished_ = false;
};

}  // namespace disredu
