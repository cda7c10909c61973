#include "io/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>

#include "io/fields.hpp"
#include "io/line_parser.hpp"
#include "io/tokens.hpp"

namespace disredu {
namespace {

constexpr std::string_view kMinusSign = "\xE2\x88\x92";
constexpr std::size_t kNowhere = std::string_view::npos;

// The spelling that from_chars takes.
std::string plain_spelling(std::string_view text) {
  std::string plain(text);
  if (plain.compare(0, kMinusSign.size(), kMinusSign) == 0) {
    plain.replace(0, kMinusSign.size(), "-");
  }
  if (plain.size() > 1 && plain[0] == '+' && plain[1] != '-') plain.erase(0, 1);
  std::replace(plain.begin(), plain.end(), ',', '.');
  return plain;
}

std::errc parse_real(std::string_view plain, double& value) {
  const char* const first = plain.data();
  const char* const last = first + plain.size();
  const auto [end, error] = std::from_chars(first, last, value);
  return end == last ? error : std::errc::invalid_argument;
}

bool all_digits(std::string_view text) { return std::all_of(text.begin(), text.end(), is_digit); }

std::string_view unsigned_part(std::string_view plain) {
  return plain.substr(!plain.empty() && plain[0] == '-' ? 1 : 0);
}

// Like 1.234, and unlike 0.234, 1234.567 or 1.23.
bool may_be_thousands(std::string_view digits) {
  const std::size_t mark = digits.find('.');
  return mark >= 1 && mark <= 3 && digits.size() == mark + 4 && digits[0] != '0' &&
         all_digits(digits.substr(mark + 1));
}

bool holds_every_digit(double value, std::string_view digits) {
  std::array<char, 320> exact{};
  const char* const end = std::to_chars(exact.data(), exact.data() + exact.size(), std::abs(value),
                                        std::chars_format::fixed, 0)
                              .ptr;
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  return digits == std::string_view(exact.data(), end - exact.data());
}

bool survives_as_real(std::int64_t value) {
  const auto real = static_cast<double>(value);
  return real < 0x1p63 && static_cast<std::int64_t>(real) == value;
}

// For a number beyond the range of doubles: 0 or infinity, with its sign.
double nearest_real(std::string_view plain) {
  const std::size_t power = std::min(plain.find_first_of("eE"), plain.size());
  const bool is_tiny = power < plain.size() ? plain[power + 1] == '-'
                                            : plain.find('.') < plain.find_first_of("123456789");
  return std::copysign(is_tiny ? 0.0 : HUGE_VAL, plain[0] == '-' ? -1.0 : 1.0);
}

[[noreturn]] void refuse_number(const std::string& noun, std::string_view text, std::errc error) {
  if (text.empty()) throw BadLine("the " + noun + " is missing");
  require_calculated(text);
  if (error == std::errc::result_out_of_range) {
    throw BadLine("the " + noun + " " + shown(text) + " is beyond the range of 64-bit floats");
  }
  const bool is_grouped = is_digit(text.back()) && text.find_first_of(".,' \xA0\xAF") != kNowhere;
  throw BadLine("the " + noun + " " + shown(text) + " is not a number" +
                (is_grouped ? "; write it without units or thousands separators" : ""));
}

}  // namespace

bool is_number(std::string_view text) {
  double value = 0;
  return parse_real(plain_spelling(text), value) != std::errc::invalid_argument;
}

void NumberColumn::add_as_real(std::int64_t value) {
  numbers_.rounded |= !survives_as_real(value);
  reals().push_back(static_cast<double>(value));
}

void NumberColumn::add(std::string_view text, std::int64_t line) {
  std::optional<std::int64_t> whole = parse_integer(text);
  std::string respelled;
  std::string_view plain = text;
  double value = 0;
  std::errc error = whole ? std::errc() : parse_real(plain, value);
  if (error != std::errc()) {
    respelled = plain_spelling(text);
    plain = respelled;
    whole = parse_integer(plain);
    error = parse_real(plain, value);
  }
  if (whole) {
    add(*whole);
    return;
  }
  if (error != std::errc()) refuse_number(noun_, text, error);
  note_spelling(text, plain, value, line);
  reals().push_back(value);
}

double NumberColumn::read(std::string_view text, std::int64_t line) {
  const std::string plain = plain_spelling(text);
  double value = 0;
  const std::errc error = parse_real(plain, value);
  if (error == std::errc::result_out_of_range) return nearest_real(plain);
  if (error != std::errc()) refuse_number(noun_, text, error);
  note_spelling(text, plain, value, line);
  return value;
}

void NumberColumn::note_spelling(std::string_view text, std::string_view plain, double value,
                                 std::int64_t line) {
  const std::string_view digits = unsigned_part(plain);
  if (digits.find('.') != kNowhere) {
    Mark& mark = text.find(',') == kNowhere ? point_ : comma_;
    mark.first.note(line, text);
    mark.is_decimal |= !may_be_thousands(digits);
  } else if (all_digits(digits)) {
    numbers_.rounded |= !holds_every_digit(value, digits);
  }
}

RealNumbers& NumberColumn::reals() {
  if (const auto* whole = std::get_if<WholeNumbers>(&numbers_.values)) {
    numbers_.rounded |= !std::all_of(whole->begin(), whole->end(), survives_as_real);
    numbers_.values = RealNumbers(whole->begin(), whole->end());
  }
  return std::get<RealNumbers>(numbers_.values);
}

Numbers NumberColumn::finish(Communicator& comm, std::int64_t first_line, DecimalMarks of_table) {
  if (comm.any(std::holds_alternative<RealNumbers>(numbers_.values))) reals();
  numbers_.rounded = comm.any(numbers_.rounded);

  const bool has_points = comm.any(point_.first.happened());
  const DecimalMarks own = decimal_marks(comm);
  const bool comma_is_decimal = own.comma || (of_table.comma && !of_table.point);
  const bool point_is_decimal = own.point || (of_table.point && !of_table.comma);
  const auto refuse = [&](const Mark& mark, const char* cause) {
    if (!mark.first.happened()) return;
    refuse_line(first_line + mark.first.line,
                "the " + noun_ + " " + shown(mark.first.text) + cause);
  };
  if (has_points) {
    refuse(comma_,
           " has a comma where others have a point; use one decimal mark and no "
           "thousands separators");
  } else if (!comma_is_decimal) {
    refuse(comma_,
           " is ambiguous: its comma may mark decimals or thousands; use a decimal "
           "point and no thousands separators");
  }
  if ((expect_comma_ || of_table.comma) && !point_is_decimal) {
    refuse(point_,
           " is ambiguous beside semicolons or decimal commas: its point may mark decimals or "
           "thousands; "
           "drop the thousands separators, or separate the columns with commas");
  }
  return std::move(numbers_);
}

}  // namespace disredu
