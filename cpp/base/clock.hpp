#pragma once

#include <chrono>

namespace disredu {

// From some fixed moment.
inline double rank_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace disredu
