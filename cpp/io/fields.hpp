#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace disredu {

// The text without any of these characters at its start and at its end.
std::string_view stripped(std::string_view text, std::string_view first, std::string_view last);

// Whether the text starts with a cell such as #DIV/0!, which is no comment.
bool starts_with_cell_error(std::string_view text);

// Markdown's fence around a table that was copied with it.
bool starts_fence(std::string_view text);

// Whether a line or the rest of one starts with a fence, # or %, and not with such a cell.
bool starts_comment(std::string_view text);

// Whether a cell has no value: it is empty, a word such as NA, or a spreadsheet's error.
bool is_missing(std::string_view field);

// 1 for true or yes and 0 for false or no, in any letter case.
std::optional<double> truth_value(std::string_view field);

// Throws BadLine for the cell that stands for a spreadsheet's formula with no stored value.
void require_calculated(std::string_view field);

// Throws BadLine.
void require_utf8_name(std::string_view field);

// Splits the lines of a table. Fields lose their padding and their double quotes.
class FieldSplitter {
 public:
  // Stands for any run of spaces and tabs. Such a row ends at a `#` or `%` comment, or at the
  // `{...}` attributes that networkx writes.
  static constexpr char kBlanks = ' ';

  // Rows `in_brackets` are printed tuples or lists, such as ('a', 'b'), which also end at `{...}`.
  explicit FieldSplitter(char delimiter, bool in_brackets = false)
      : delimiter_(delimiter), in_brackets_(in_brackets) {}

  // Empty fields at the end are left out. Valid until the next call. Throws BadLine.
  const std::vector<std::string_view>& split(std::string_view line);
  // The same, but null if the line ends inside quotes.
  const std::vector<std::string_view>* try_split(std::string_view line);

 private:
  [[nodiscard]] bool ends_field(char c) const;
  void skip_padding(std::string_view& text) const;
  std::string_view take_plain(std::string_view& rest) const;
  std::optional<std::string_view> take_quoted(std::string_view& rest);

  char delimiter_;
  bool in_brackets_;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
};

}  // namespace disredu
