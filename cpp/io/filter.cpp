#include "io/filter.hpp"

#include <cmath>

#include "io/fields.hpp"
#include "io/tokens.hpp"

namespace disredu {

bool Filter::meets(const Condition& condition, std::string_view field, std::int64_t line) {
  require_calculated(field);
  if (!condition.number && field == condition.text) return condition.if_equal;
  const bool is_word = field.empty() || !is_digit(field.back());
  if (is_word && is_missing(field)) {
    ++missing_;
    return false;
  }
  if (!condition.number) return condition.if_above;
  std::optional<double> value = is_word ? truth_value(field) : std::nullopt;
  if (field.size() == 1 && !is_word) value = field[0] - '0';
  if (!value) value = numbers_.read(field, line);
  if (std::isnan(*value)) return false;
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
