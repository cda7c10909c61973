#pragma once

namespace disredu {

// Use this in place of the builtin. To GCC, a function that only prefetches has no effect, so it
// drops the call. The empty statement counts as an effect, and costs nothing.
inline void prefetch_memory(const void* address) {
  __builtin_prefetch(address);
  __asm__ volatile("");
}

}  // namespace disredu
