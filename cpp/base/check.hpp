#pragma once

#include <atomic>
#include <stdexcept>
#include <string>

// Invariants. One that fails is a bug, and must never become a wrong answer.
namespace disredu {

[[noreturn, gnu::cold, gnu::noinline]] inline void report_bug(const std::string& what) {
  throw std::logic_error(what + "; this is a bug in disredu");
}

// Always checked, so it must cost next to nothing.
inline void expect(bool holds, const char* violation) {
  if (!holds) report_bug(violation);
}

// Tests turn this on.
inline std::atomic<bool> costly_checks_are_on = false;

// For an invariant that takes a pass over a graph or a set.
template <class Holds>
void expect_in_tests(Holds holds, const char* violation) {
  if (costly_checks_are_on.load(std::memory_order_relaxed)) expect(holds(), violation);
}

}  // namespace disredu
