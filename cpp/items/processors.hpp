#pragma once

#include <cstring>
#include <optional>

#include "base/bits.hpp"
#include "base/vectorised.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

// Each kernel that compares items is written once, for a `Processor`, which offers:
// - Lanes: a register of 32-bit integers.
// - run(body): body(), compiled for its instructions with all that it calls. Multiplications may be
//   fused there, so whatever decides a conflict stays out of line.
// - add_products(sums, pairs, pair): each lane gains the dot product of two pairs of 16 bits.
// - signs(lanes): which of them are negative.
namespace disredu {

template <class Register>
struct AnyProcessor {
  using Lanes = Register;
  static constexpr std::size_t kLanes = sizeof(Lanes) / sizeof(std::int32_t);

  template <class Body>
  static auto run(const Body& body) {
    return body();
  }
  static void add_products(Lanes& sums, const Lanes& pairs, std::int32_t pair) {
    const auto low = [](std::int32_t both) { return static_cast<std::int16_t>(both); };
    for (std::size_t i = 0; i < kLanes; ++i)
      sums[i] += (low(pairs[i]) * low(pair)) + ((pairs[i] >> 16) * (pair >> 16));
  }
  static Bits signs(const Lanes& lanes) {
    Bits negative = 0;
    for (std::size_t i = 0; i < kLanes; ++i) negative |= Bits{lanes[i] < 0} << i;
    return negative;
  }
};

using Register128 [[gnu::vector_size(16)]] = std::int32_t;
using Register256 [[gnu::vector_size(32)]] = std::int32_t;
using Register512 [[gnu::vector_size(64)]] = std::int32_t;

#ifdef __x86_64__
struct Avx2 : AnyProcessor<Register256> {
  template <class Body>
  [[gnu::target("avx2,fma,bmi,bmi2,popcnt"), gnu::flatten]] static auto run(const Body& body) {
    return body();
  }
  [[gnu::target("avx2")]] static void add_products(Lanes& sums, const Lanes& pairs,
                                                   std::int32_t pair) {
    sums += (Lanes)_mm256_madd_epi16((__m256i)pairs, _mm256_set1_epi32(pair));
  }
  [[gnu::target("avx2")]] static Bits signs(const Lanes& lanes) {
    return _mm256_movemask_ps((__m256)lanes);
  }
};

struct Avx512 : AnyProcessor<Register512> {
  template <class Body>
  [[gnu::target("avx512bw,avx512dq,avx512vnni,bmi,bmi2,popcnt"), gnu::flatten]] static auto run(
      const Body& body) {
    return body();
  }
  [[gnu::target("avx512vnni")]] static void add_products(Lanes& sums, const Lanes& pairs,
                                                         std::int32_t pair) {
    sums = (Lanes)_mm512_dpwssd_epi32((__m512i)sums, (__m512i)pairs, _mm512_set1_epi32(pair));
  }
  [[gnu::target("avx512dq")]] static Bits signs(const Lanes& lanes) {
    return _mm512_movepi32_mask((__m512i)lanes);
  }
};
#endif

// With the second, tests run the widest kernels on any processor.
enum class Instructions : std::uint8_t { kPortable, kPortable512, kAvx2, kAvx512 };

inline Instructions widest_instructions() {
#ifdef __x86_64__
  // Every processor with VNNI has the other parts of AVX-512 that are used.
  if (has_avx2() && __builtin_cpu_supports("avx512vnni")) return Instructions::kAvx512;
  if (has_avx2() && __builtin_cpu_supports("fma")) return Instructions::kAvx2;
#endif
  return Instructions::kPortable;
}

// Tests set this, to any that the processor has.
inline std::optional<Instructions> forced_instructions;

// Returns visit(processor), for the widest that this one is.
template <class Visit>
auto with_processor(const Visit& visit) {
  switch (forced_instructions.value_or(widest_instructions())) {
#ifdef __x86_64__
    case Instructions::kAvx512:
      return visit(Avx512());
    case Instructions::kAvx2:
      return visit(Avx2());
#endif
    case Instructions::kPortable512:
      return visit(AnyProcessor<Register512>());
    default:
      return visit(AnyProcessor<Register128>());
  }
}

// For plain loops, which the compiler widens.
template <class Body>
auto widened(const Body& body) {
  return with_processor([&](auto processor) { return processor.run(body); });
}

template <class Lanes>
void load_lanes(Lanes& lanes, const void* place) {
  std::memcpy(&lanes, place, sizeof(lanes));
}

}  // namespace disredu
