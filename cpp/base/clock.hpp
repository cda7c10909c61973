#pragma once

#include <chrono>

namespace disredu {

inline double real_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// While a simulator runs a rank on this thread: how far that rank's clock is ahead of the real one.
inline thread_local double clock_shift = 0;

// Whether that is so.
inline thread_local bool clock_is_simulated = false;

// The time on the running rank's clock, from some fixed moment.
inline double rank_seconds() { return real_seconds() + clock_shift; }

}  // namespace disredu
