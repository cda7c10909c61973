#pragma once

namespace disredu {

// vectorised(body) returns body(), compiled with all that it calls for the widest instructions that
// this processor has. The results are the same with either, since neither fuses multiplications.
#ifdef __x86_64__

template <class Body>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten]] auto with_avx2(Body& body) {
  return body();
}

template <class Body>
auto vectorised(Body body) {
  static const bool is_offered = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  return is_offered ? with_avx2(body) : body();
}

#else

template <class Body>
auto vectorised(Body body) {
  return body();
}

#endif

}  // namespace disredu
