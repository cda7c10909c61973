#pragma once

#include <cstring>

namespace disredu {

// The same bits as another type, as std::bit_cast gives them in C++20.
template <class To, class From>
To bits_as(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

}  // namespace disredu
