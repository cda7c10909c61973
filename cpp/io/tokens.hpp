#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "base/types.hpp"

namespace disredu {

inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

// An optional sign and digits, within 64 bits.
std::optional<std::int64_t> parse_integer(std::string_view text);

bool is_utf8(std::string_view text);

// Short, quoted and printable, for a message.
std::string shown(std::string_view text);

// The blank-separated words of a line from LineParser, whose padding this relies on.
class Tokens {
 public:
  explicit Tokens(std::string_view line) : next_(line.data()), end_(line.data() + line.size()) {}

  bool any_left() {
    while (next_ != end_ && is_blank(*next_)) ++next_;
    return next_ != end_;
  }

  // Requires any_left().
  [[nodiscard]] char peek() const { return *next_; }

  [[nodiscard]] std::string_view rest() const {
    return {next_, static_cast<std::size_t>(end_ - next_)};
  }

  // Empty at the end of the line.
  std::string_view take() {
    any_left();
    const char* const begin = next_;
    while (next_ != end_ && !is_blank(*next_)) ++next_;
    return {begin, static_cast<std::size_t>(next_ - begin)};
  }

  // Requires any_left(). Takes the next token if it is up to 8 digits, all of them in one step.
  bool take_short_number(std::int64_t& value) {
    const Digits digits = leading_digits(next_);
    const char* const after = next_ + digits.count;
    if (digits.count == 0 || (after != end_ && !is_blank(*after))) return false;
    value = digits.value();
    next_ = after;
    return true;
  }

  // The hot loop: does what take_vertex() does for as long as short ids follow each other with
  // single spaces. `out` needs room for every token that is left. Returns its new end.
  template <class Id>
  Id* take_plain_vertices(GlobalId vertices, Id* out) {
    const char* next = next_;
    while (next < end_) {
      const Digits digits = leading_digits(next);
      const char* const after = next + digits.count;
      if (digits.count == 0 || (*after != ' ' && after != end_)) break;
      const auto id = static_cast<std::uint64_t>(digits.value() - 1);
      if (id >= static_cast<std::uint64_t>(vertices)) break;
      *out++ = static_cast<Id>(id);
      next = after + 1;
    }
    next_ = std::min(next, end_);
    return out;
  }

  [[nodiscard]] std::size_t most_left() const { return (end_ - next_ + 1) / 2; }

  // Takes an id from 1 to `vertices` and returns it 0-based. Throws BadLine.
  GlobalId take_vertex(GlobalId vertices) {
    std::int64_t id = 0;
    if (!any_left() || !take_short_number(id)) id = long_id(take());
    if (id < 1 || id > vertices) refuse_id(id, vertices);
    return id - 1;
  }

 private:
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

  // Eight bytes, of which the first `count` are the values of digits.
  struct Digits {
    std::uint64_t bytes;
    int count;

    // Requires count > 0. Joins neighbours into pairs, fours and all eight.
    [[nodiscard]] std::int64_t value() const {
      std::uint64_t sums = bytes << (64 - (8 * count));
      sums = ((sums * ((10 << 8) + 1)) >> 8) & 0x00FF00FF00FF00FF;
      sums = ((sums * ((100 << 16) + 1)) >> 16) & 0x0000FFFF0000FFFF;
      return static_cast<std::int64_t>((sums * ((10000ULL << 32) + 1)) >> 32);
    }
  };

  static Digits leading_digits(const char* text) {
    constexpr std::uint64_t kEachByte = 0x0101010101010101;
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, text, sizeof bytes);
    bytes ^= '0' * kEachByte;
    const std::uint64_t others = (bytes | (bytes + (6 * kEachByte))) & (0xF0 * kEachByte);
    return {bytes, others == 0 ? 8 : __builtin_ctzll(others) >> 3};
  }

  static std::int64_t long_id(std::string_view token);
  [[noreturn]] static void refuse_id(std::int64_t id, GlobalId vertices);

  const char* next_;
  const char* end_;
};

}  // namespace disredu
