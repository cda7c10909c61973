#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/numbers.hpp"

namespace disredu {

// A comparison of one field with a number, or else with a text.
struct Condition {
  std::size_t column = 0;
  bool if_below = false;
  bool if_equal = false;
  bool if_above = false;
  bool is_absolute = false;
  std::optional<double> number;
  std::string text;
};

// Says which rows of a table, or entries of a matrix, are edges. True and false count as 1 and 0.
// A missing value, such as NA, meets no condition.
class Filter {
 public:
  Filter(std::vector<Condition> conditions, bool expect_comma)
      : conditions_(std::move(conditions)), numbers_(expect_comma, "value") {}

  [[nodiscard]] bool is_set() const { return !conditions_.empty(); }

  // Both throw BadLine. The second ignores the conditions' columns.
  bool admits(const std::vector<std::string_view>& row, std::int64_t line);
  bool admits(std::string_view entry, std::int64_t line);

  // Collective, as NumberColumn::finish(). Returns how many numbers were missing on all ranks.
  std::int64_t finish(Communicator& comm, std::int64_t first_line);

 private:
  bool meets(const Condition& condition, std::string_view field, std::int64_t line);

  std::vector<Condition> conditions_;
  NumberColumn numbers_;
  std::int64_t missing_ = 0;
};

}  // namespace disredu
