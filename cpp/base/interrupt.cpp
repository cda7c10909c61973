#include "base/interrupt.hpp"

#include <utility>

namespace disredu {
namespace {

thread_local InterruptScope* innermost = nullptr;
constexpr auto kBeingChecked = std::chrono::steady_clock::time_point::max();

}  // namespace

InterruptScope::InterruptScope(std::function<void()> check, std::chrono::milliseconds period)
    : check_(std::move(check)),
      period_(period),
      outer_(std::exchange(innermost, this)),
      due_(std::chrono::steady_clock::now() + period) {}

InterruptScope::~InterruptScope() { innermost = outer_; }

void InterruptScope::check_if_due(std::chrono::steady_clock::time_point now) {
  if (outer_ != nullptr) outer_->check_if_due(now);
  // A check may itself pass check_interrupt().
  if (due_ == kBeingChecked || (now < due_ && checks_are_paced)) return;
  due_ = kBeingChecked;
  try {
    check_();
  } catch (...) {
    due_ = now + period_;
    throw;
  }
  due_ = now + period_;
}

InterruptScope* exchange_innermost_scope(InterruptScope* scope) {
  return std::exchange(innermost, scope);
}

void check_interrupt() {
  if (innermost != nullptr) innermost->check_if_due(std::chrono::steady_clock::now());
}

}  // namespace disredu
