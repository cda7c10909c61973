#include "comm/fiber.hpp"

#include <utility>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

namespace disredu {
namespace {

constexpr std::size_t kStackBytes = std::size_t{120} << 10;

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

// Unlike swapcontext(), this keeps AddressSanitizer from wiping the target stack's shadow.
void switch_context(ucontext_t& from, const ucontext_t& to) {
  volatile bool returned = false;
  getcontext(&from);
  if (returned) return;
  returned = true;
  setcontext(&to);
}

}  // namespace

Fiber::Fiber(std::function<void()> body) : body_(std::move(body)), stack_(kStackBytes) {
  getcontext(&context_);
  context_.uc_stack.ss_sp = stack_.data();
  context_.uc_stack.ss_size = stack_.size();
  makecontext(&context_, enter, 0);
}

void Fiber::enter() {
  Fiber& self = *resuming;
  entered_stack(nullptr, &self.caller_stack_, &self.caller_stack_bytes_);
  self.body_();
  self.finished_ = true;
  leaving_stack(nullptr, self.caller_stack_, self.caller_stack_bytes_);
  setcontext(&self.caller_);
}

void Fiber::resume() {
  resuming = this;
  void* saved = nullptr;
  leaving_stack(&saved, stack_.data(), stack_.size());
  switch_context(caller_, context_);
  entered_stack(saved, nullptr, nullptr);
}

void Fiber::pause() {
  void* saved = nullptr;
  leaving_stack(&saved, caller_stack_, caller_stack_bytes_);
  switch_context(context_, caller_);
  entered_stack(saved, &caller_stack_, &caller_stack_bytes_);
}

}  // namespace disredu
