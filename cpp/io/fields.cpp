#include "io/fields.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <initializer_list>

#include "io/line_parser.hpp"
#include "io/tokens.hpp"

namespace disredu {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
// Written by formats/tables/sheets.py.
constexpr std::string_view kUncalculated = "#FORMULA!";
constexpr std::array<std::string_view, 9> kCellErrors = {
    "#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", kUncalculated};

// Padding inside quotes goes too: a spreadsheet quotes a cell for its stray spaces.
std::string_view unpadded(std::string_view text) {
  while (!text.empty()) {
    if (is_blank(text.back())) {
      text.remove_suffix(1);
    } else if (is_blank(text.front())) {
      text.remove_prefix(1);
    } else if (text.size() >= 2 && text.substr(text.size() - 2) == kNoBreakSpace) {
      text.remove_suffix(2);
    } else if (text.substr(0, 2) == kNoBreakSpace) {
      text.remove_prefix(2);
    } else {
      break;
    }
  }
  return text;
}

bool starts_remark(std::string_view rest, std::size_t fields_before) {
  if (rest[0] == '{') return fields_before >= 2;
  return starts_comment(rest) && (fields_before >= 2 || rest.size() == 1 || is_blank(rest[1]));
}

bool is_any_of(std::string_view field, std::initializer_list<std::string_view> lower_case_words) {
  return std::any_of(lower_case_words.begin(), lower_case_words.end(), [&](std::string_view word) {
    return std::equal(field.begin(), field.end(), word.begin(), word.end(),
                      [](char own, char lower) { return std::tolower(own & 0xFF) == lower; });
  });
}

}  // namespace

bool is_missing(std::string_view field) {
  return starts_with_cell_error(field) ||
         is_any_of(field, {"", "na", "n/a", "nan", "-nan", "null", "none", "#n/a", "<na>", "\\n",
                           "-", "?", "."});
}

std::optional<double> truth_value(std::string_view field) {
  if (is_any_of(field, {"true", "yes"})) return 1;
  if (is_any_of(field, {"false", "no"})) return 0;
  return std::nullopt;
}

bool starts_with_cell_error(std::string_view text) {
  return !text.empty() && text[0] == '#' &&
         std::any_of(kCellErrors.begin(), kCellErrors.end(),
                     [&](std::string_view error) { return text.substr(0, error.size()) == error; });
}

bool starts_fence(std::string_view text) { return text.substr(0, 3) == "```"; }

bool starts_comment(std::string_view text) {
  if (starts_fence(text)) return true;
  return !text.empty() && (text[0] == '%' || (text[0] == '#' && !starts_with_cell_error(text)));
}

void require_calculated(std::string_view field) {
  if (field == kUncalculated) {
    throw BadLine(
        "a formula has no stored value; open the file in a spreadsheet program and save it");
  }
}

void require_utf8_name(std::string_view field) {
  if (!is_utf8(field)) {
    throw BadLine("the name " + shown(field) +
                  " is not UTF-8; save the file as UTF-8, or name its encoding (such as cp1252) "
                  "with the encoding option");
  }
}

std::string_view stripped(std::string_view text, std::string_view first, std::string_view last) {
  text.remove_prefix(std::min(text.find_first_not_of(first), text.size()));
  return text.substr(0, text.find_last_not_of(last) + 1);
}

bool FieldSplitter::ends_field(char c) const {
  return c == delimiter_ || (delimiter_ == kBlanks && c == '\t');
}

void FieldSplitter::skip_padding(std::string_view& text) const {
  while (!text.empty() && is_blank(text[0]) && (delimiter_ == kBlanks || text[0] != delimiter_)) {
    text.remove_prefix(1);
  }
}

std::string_view FieldSplitter::take_plain(std::string_view& rest) const {
  std::size_t length = 0;
  while (length < rest.size() && !ends_field(rest[length])) ++length;
  const std::string_view field = rest.substr(0, length);
  rest.remove_prefix(length);
  return field;
}

std::optional<std::string_view> FieldSplitter::take_quoted(std::string_view& rest) {
  const char quote = rest[0];
  std::size_t close = rest.find(quote, 1);
  bool has_escapes = false;
  while (close < rest.size() - 1 && rest[close + 1] == quote) {
    has_escapes = true;
    close = rest.find(quote, close + 2);
  }
  if (close == std::string_view::npos) return std::nullopt;
  const std::string_view field = rest.substr(1, close - 1);
  std::string_view later = rest.substr(close + 1);
  if (const std::string_view after = unpadded(take_plain(later)); !after.empty()) {
    // A writer that never quotes leaves a cell such as `"Old" mill`.
    const auto is_cut = [&](char c) { return c == '\n' || ends_field(c); };
    if (std::none_of(field.begin(), field.end(), is_cut)) return take_plain(rest);
    throw BadLine("unexpected " + shown(after) + " after the quoted field " + shown(field));
  }
  rest = later;
  if (!has_escapes) return field;
  std::string& copy = unescaped_.emplace_back();
  for (std::size_t i = 0; i < field.size(); i += field[i] == quote ? 2 : 1) copy += field[i];
  return copy;
}

const std::vector<std::string_view>* FieldSplitter::try_split(std::string_view line) {
  fields_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  if (in_brackets_) line = stripped(line, " \t([", " \t)],");
  for (skip_padding(line); !line.empty(); skip_padding(line)) {
    if ((delimiter_ == kBlanks || in_brackets_) && starts_remark(line, fields_.size())) break;
    if (line[0] == '"' || (in_brackets_ && line[0] == '\'')) {
      const std::optional<std::string_view> quoted = take_quoted(line);
      if (!quoted) return nullptr;
      fields_.push_back(unpadded(*quoted));
    } else {
      fields_.push_back(unpadded(take_plain(line)));
    }
    if (!line.empty()) line.remove_prefix(1);
  }
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  return &fields_;
}

const std::vector<std::string_view>& FieldSplitter::split(std::string_view line) {
  if (try_split(line) == nullptr) throw BadLine("the quote in " + shown(line) + " is not closed");
  return fields_;
}

}  // namespace disredu
