#pragma once

namespace disredu {

// Tests turn this off, to reach the code for other processors.
inline bool may_use_avx2 = true;

// vectorised(body) returns body(), compiled with all that it calls for the widest instructions that
// this processor has. The results are the same with either, since neither fuses multiplications.
#ifdef __x86_64__

template <class Body>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten]] auto with_avx2(Body& body) {
  return body();
}

inline bool has_avx2() {
  static const bool is_offered = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  return is_offered && may_use_avx2;
}

template <class Body>
auto vectorised(Body body) {
  return has_avx2() ? with_avx2(body) : body();
}

#else

inline bool has_avx2() { return false; }

template <class Body>
auto vectorised(Body body) {
  return body();
}

#endif

}  // namespace disredu
