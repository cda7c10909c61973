#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace disredu {

// Splits the lines of a table. Fields lose their padding and their double quotes.
class FieldSplitter {
 public:
  // Stands for any run of spaces and tabs. Such a row ends at a `#` or `%` comment, or at the
  // `{...}` attributes that networkx writes.
  static constexpr char kBlanks = ' ';

  explicit FieldSplitter(char delimiter) : delimiter_(delimiter) {}

  // Empty fields at the end are left out. Valid until the next call. Throws BadLine.
  const std::vector<std::string_view>& split(std::string_view line);

 private:
  [[nodiscard]] bool ends_field(char c) const;
  void skip_padding(std::string_view& text) const;
  std::string_view take_plain(std::string_view& rest) const;
  std::string_view take_quoted(std::string_view& rest);

  char delimiter_;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
};

}  // namespace disredu
