#pragma once

#include <cstdint>

namespace disredu {

// A set of up to 64 small indices.
using Bits = std::uint64_t;

constexpr Bits only(std::uint64_t index) { return Bits{1} << index; }
constexpr Bits first_bits(std::uint64_t count) { return count >= 64 ? ~Bits{0} : only(count) - 1; }
inline int lowest(Bits bits) { return __builtin_ctzll(bits); }

// Compilers turn this into one instruction where the target has it, and never into a call.
constexpr std::uint32_t count_bits(Bits bits) {
  bits -= (bits >> 1) & 0x5555555555555555ULL;
  bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL);
  bits = (bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fULL;
  return static_cast<std::uint32_t>((bits * 0x0101010101010101ULL) >> 56);
}

template <class Visit>
void for_each_bit(Bits bits, Visit&& visit) {
  for (; bits != 0; bits &= bits - 1) visit(lowest(bits));
}

}  // namespace disredu
