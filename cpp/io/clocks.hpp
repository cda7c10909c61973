#pragma once

#include "io/keys.hpp"

namespace disredu {

// Times as a date parser should get them. Such a parser is slow and drops nanoseconds, so it is
// left only the few distinct days of a column.
struct Clocks {
  // Each text with its clock set back to 0:00, 1:00, 12:00 or 13:00, which keeps AM and PM right.
  Keys rests;
  // How far each was set back.
  Buffer<std::int64_t> nanoseconds;
};

// A text with no valid clock stays as it is.
Clocks split_clocks(const Keys& times);

}  // namespace disredu
