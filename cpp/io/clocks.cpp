#include "io/clocks.hpp"

#include "io/tokens.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kSecond = 1'000'000'000;

// Takes a colon and a count of minutes or seconds from `at`.
std::optional<int> take_sixtieths(const std::string& text, std::size_t& at) {
  if (at + 2 >= text.size() || text[at] != ':') return std::nullopt;
  if (text[at + 1] < '0' || text[at + 1] > '5' || !is_digit(text[at + 2])) return std::nullopt;
  at += 3;
  return (10 * (text[at - 2] - '0')) + (text[at - 1] - '0');
}

std::int64_t take_fraction(const std::string& text, std::size_t& at) {
  if ((text[at] != '.' && text[at] != ',') || !is_digit(text[at + 1])) return 0;
  std::int64_t nanoseconds = 0;
  std::int64_t step = kSecond;
  for (++at; is_digit(text[at]); ++at) {
    step /= 10;
    nanoseconds += step * (text[at] - '0');
  }
  return nanoseconds;
}

std::int64_t set_back(std::string& text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos || colon == 0 || !is_digit(text[colon - 1])) return 0;
  const std::size_t start = colon - (colon > 1 && is_digit(text[colon - 2]) ? 2 : 1);
  const int hours = std::stoi(text.substr(start, colon - start));
  std::size_t end = colon;
  const std::optional<int> minutes = take_sixtieths(text, end);
  if (!minutes || hours > 24) return 0;
  const std::optional<int> seconds = take_sixtieths(text, end);
  const std::int64_t fraction = seconds ? take_fraction(text, end) : 0;
  const int kept = hours >= 12 ? std::min(hours, 13) : std::min(hours, 1);
  text.replace(start, end - start, (kept < 10 ? "0" : "") + std::to_string(kept) + ":00");
  return ((((((hours - kept) * 60) + *minutes) * 60) + seconds.value_or(0)) * kSecond) + fraction;
}

}  // namespace

Clocks split_clocks(const Keys& times) {
  Clocks clocks;
  for (std::size_t i = 0; i < times.codes.size(); ++i) {
    std::string text = times.text(i);
    clocks.nanoseconds.push_back(set_back(text));
    clocks.rests.add_name(text);
  }
  return clocks;
}

}  // namespace disredu
