#include "io/filter.hpp"

#include <cctype>
#include <cmath>
#include <limits>

#include "io/fields.hpp"
#include "io/tokens.hpp"

namespace disredu {
namespace {

// NaN for a missing value, and nothing for a word that stands for no number.
std::optional<double> value_of_word(std::string_view field) {
  if (starts_with_cell_error(field)) return std::numeric_limits<double>::quiet_NaN();
  std::string word(field);
  for (char& letter : word) letter = static_cast<char>(std::tolower(letter & 0xFF));
  if (word == "true" || word == "yes") return 1;
  if (word == "false" || word == "no") return 0;
  for (const std::string_view missing :
       {"", "na", "n/a", "nan", "-nan", "null", "none", "#n/a", "<na>", "\\n", "-", "?", "."}) {
    if (word == missing) return std::numeric_limits<double>::quiet_NaN();
  }
  return std::nullopt;
}

}  // namespace

bool Filter::meets(const Condition& condition, std::string_view field, std::int64_t line) {
  require_calculated(field);
  if (!condition.number) return field == condition.text ? condition.if_equal : condition.if_above;
  std::optional<double> value;
  if (field.size() == 1 && is_digit(field[0])) {
    value = field[0] - '0';
  } else if (field.empty() || !is_digit(field.back())) {
    value = value_of_word(field);
  }
  if (!value) value = numbers_.read(field, line);
  if (std::isnan(*value)) {
    missing_ += field.empty() ? 0 : 1;
    return false;
  }
  if (condition.is_absolute) value = std::abs(*value);
  if (*value == *condition.number) return condition.if_equal;
  return *value < *condition.number ? condition.if_below : condition.if_above;
}

bool Filter::admits(const std::vector<std::string_view>& row, std::int64_t line) {
  return std::all_of(conditions_.begin(), conditions_.end(), [&](const Condition& condition) {
    return meets(condition, condition.column < row.size() ? row[condition.column] : "", line);
  });
}

bool Filter::admits(std::string_view entry, std::int64_t line) {
  return std::all_of(conditions_.begin(), conditions_.end(),
                     [&](const Condition& condition) { return meets(condition, entry, line); });
}

std::int64_t Filter::finish(Communicator& comm, std::int64_t first_line) {
  if (!is_set()) return 0;
  numbers_.finish(comm, first_line);
  return comm.sum(missing_);
}

}  // namespace disredu
