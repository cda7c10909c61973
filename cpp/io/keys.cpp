#include "io/keys.hpp"

#include <algorithm>
#include <utility>

#include "io/tokens.hpp"

namespace disredu {

std::optional<std::int64_t> plain_integer(std::string_view text) {
  constexpr std::size_t kMaxDigits = 18;
  const bool is_negative = !text.empty() && text[0] == '-';
  const std::string_view digits = text.substr(is_negative ? 1 : 0);
  if (digits.empty() || digits.size() > kMaxDigits) return std::nullopt;
  if (digits[0] == '0' && text.size() > 1) return std::nullopt;
  std::int64_t value = 0;
  for (const char digit : digits) {
    if (!is_digit(digit)) return std::nullopt;
    value = (10 * value) + (digit - '0');
  }
  return is_negative ? -value : value;
}

void Keys::add(std::int64_t number) {
  constexpr std::int64_t kTooLong = 1'000'000'000'000'000'000;
  if (number > -kTooLong && number < kTooLong) {
    codes.push_back(number);
  } else {
    add_name(std::to_string(number));
  }
}

void Keys::add(std::string_view text) {
  if (const std::optional<std::int64_t> number = plain_integer(text)) {
    codes.push_back(*number);
  } else {
    add_name(text);
  }
}

void Keys::rename(const std::vector<std::string>& replacements) {
  NameTable renamed;
  for (std::int64_t& code : codes) {
    if (code >= kFirstName) code = kFirstName + renamed.add(replacements.at(code - kFirstName));
  }
  names = std::move(renamed);
}

void Keys::spell_out() {
  const auto is_name = [](std::int64_t code) { return code >= kFirstName; };
  if (std::all_of(codes.begin(), codes.end(), is_name)) return;
  NameTable all;
  for (std::size_t i = 0; i < codes.size(); ++i) codes[i] = kFirstName + all.add(text(i));
  names = std::move(all);
}

}  // namespace disredu
