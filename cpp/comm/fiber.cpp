// The fortified longjmp refuses to jump between stacks.
#undef _FORTIFY_SOURCE

#include "comm/fiber.hpp"

#include <ucontext.h>

#include <cstdlib>
#include <utility>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

namespace disredu {
namespace {

// makecontext() cannot pass a pointer portably.
thread_local Fiber* resuming = nullptr;

// AddressSanitizer must be told of every change of stack.
#ifdef __SANITIZE_ADDRESS__
constexpr auto leaving_stack = __sanitizer_start_switch_fiber;
constexpr auto entered_stack = __sanitizer_finish_switch_fiber;
#else
void leaving_stack(void** /*saved*/, const void* /*next_stack*/, std::size_t /*bytes*/) {}
void entered_stack(void* /*saved*/, const void** /*old_stack*/, std::size_t* /*bytes*/) {}
#endif

}  // namespace

Fiber::Fiber(std::function<void()> body) : body_(std::move(body)) {}

void Fiber::enter() {
  Fiber& self = *resuming;
  entered_stack(nullptr, &self.caller_stack_, &self.caller_stack_bytes_);
  self.body_();
  self.finished_ = true;
  leaving_stack(nullptr, self.caller_stack_, self.caller_stack_bytes_);
  _longjmp(self.caller_, 1);
}

// Only the first switch uses a ucontext, since each such switch costs a system call. The function
// never returns, so AddressSanitizer would leave its frame poisoned.
[[gnu::no_sanitize_address, gnu::noinline]] void Fiber::continue_body() {
  if (std::exchange(started_, true)) _longjmp(context_, 1);
  ucontext_t start;
  getcontext(&start);
  start.uc_stack.ss_sp = stack_.bottom();
  start.uc_stack.ss_size = FiberStack::kBytes;
  start.uc_link = nullptr;
  makecontext(&start, enter, 0);
  resuming = this;
  setcontext(&start);
  std::abort();
}

void Fiber::resume() {
  void* saved = nullptr;
  interrupt_scope_ = exchange_innermost_scope(interrupt_scope_);
  if (_setjmp(caller_) == 0) {
    leaving_stack(&saved, stack_.bottom(), FiberStack::kBytes);
    continue_body();
  }
  entered_stack(saved, nullptr, nullptr);
  interrupt_scope_ = exchange_innermost_scope(interrupt_scope_);
}

void Fiber::pause() {
  void* saved = nullptr;
  if (_setjmp(context_) == 0) {
    leaving_stack(&saved, caller_stack_, caller_stack_bytes_);
    _longjmp(caller_, 1);
  }
  entered_stack(saved, &caller_stack_, &caller_stack_bytes_);
}

}  // namespace disredu
