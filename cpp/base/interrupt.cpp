#include "base/interrupt.hpp"

#include <utility>

namespace disredu {
namespace {

constexpr std::chrono::milliseconds kBetweenChecks{100};

thread_local InterruptScope* innermost = nullptr;

}  // namespace

InterruptScope::InterruptScope(void (*check)())
    : check_(check),
      outer_(std::exchange(innermost, this)),
      due_(std::chrono::steady_clock::now() + kBetweenChecks) {}

InterruptScope::~InterruptScope() { innermost = outer_; }

void InterruptScope::check_if_due() {
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) return;
  due_ = now + kBetweenChecks;
  check_();
}

void check_interrupt() {
  if (innermost != nullptr) innermost->check_if_due();
}

}  // namespace disredu
