#include "io/table_parser.hpp"

#include <algorithm>

#include "io/tokens.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kMaxLinesOfRow = 1000;

void require_no_cell_error(std::string_view field) {
  require_calculated(field);
  if (starts_with_cell_error(field)) throw BadLine(shown(field) + " is a spreadsheet error");
}

std::string_view cell(const std::vector<std::string_view>& fields, std::size_t column) {
  return column < fields.size() ? fields[column] : std::string_view();
}

// Whether each line of the text has that many fields, if its quotes are just letters.
bool are_whole_rows(std::string_view text, char delimiter, std::size_t fields) {
  std::size_t seen = 1;
  for (const char letter : text) {
    if (letter == '\n' && std::exchange(seen, 1) != fields) return false;
    seen += letter == delimiter ? 1 : 0;
  }
  return seen == fields;
}

// R quotes the text "NA", and not the missing value.
void add_text(Keys& column, std::string_view field, std::string_view line) {
  require_calculated(field);
  if (!field.empty() && is_missing(field)) {
    const auto start = static_cast<std::size_t>(field.data() - line.data());
    if (start == 0 || line[start - 1] != '"') field = {};
  }
  const std::int64_t known = column.names.size();
  column.add_name(field);
  if (column.names.size() > known) require_utf8_name(field);
}

}  // namespace

TableParser::TableParser(TableLayout layout, std::int64_t lines_before)
    : LineParser(lines_before, layout.first_listed ? kMaxRowBytes : kMaxLineBytes),
      layout_(std::move(layout)),
      splitter_(layout_.delimiter, layout_.in_brackets),
      filter_(layout_.where, /*expect_comma=*/layout_.delimiter == ';') {
  for (const std::size_t column : layout_.key_columns) {
    layout_.min_fields = std::max(layout_.min_fields, column + 1);
  }
  for (const auto& [column, noun] : layout_.number_columns) {
    numbers_.emplace_back(/*expect_comma=*/layout_.delimiter == ';', noun);
  }
  table_.texts.resize(layout_.text_columns.size());
}

void TableParser::parse_line(std::string_view line) {
  if (open_row_.happened()) {
    continue_row(line);
    return;
  }
  Tokens start(line);
  if (!start.any_left() || (layout_.has_c_comments && start.peek() == 'c')) return;
  if (starts_comment(start.rest()) && is_comment(start.rest())) return;
  if (const Fields* fields = splitter_.try_split(line)) {
    add_row(*fields, line, current_line());
  } else {
    open_row_.note(current_line(), line);
  }
}

void TableParser::continue_row(std::string_view line) {
  const std::int64_t above = current_line() - open_row_.line;
  std::string& text = open_row_.text;
  if (above >= kMaxLinesOfRow || text.size() > kMaxLineBytes) return;  // finish() refuses it
  text.append("\n").append(line);
  table_.continued_lines.push_back(current_line());
  if (line.find('"') == std::string_view::npos) return;
  const Fields* fields = splitter_.try_split(text);
  if (fields == nullptr) return;
  if (are_whole_rows(text, layout_.delimiter, layout_.max_fields)) {
    throw BadLine("the quote in " + shown(text) +
                  " closes here, so these lines may be one row or several; a quote that is a "
                  "letter must be doubled, inside quotes");
  }
  add_row(*fields, text, open_row_.line);
  open_row_ = {};
}

bool TableParser::is_comment(std::string_view text) {
  const bool are_rows = layout_.marked_lines == MarkedLines::kRows;
  if (layout_.marked_lines == MarkedLines::kComments || text.size() < 2) return true;
  if ((text[1] == text[0] && !are_rows) || starts_fence(text)) return true;
  // Prose has the shape of a row where any number of words does.
  const bool fits_prose = layout_.delimiter == FieldSplitter::kBlanks || layout_.first_listed ||
                          (layout_.max_fields == 1 && !are_rows);
  if (is_blank(text[1]) && fits_prose) return true;
  const Fields* fields = nullptr;
  try {
    fields = splitter_.try_split(text);
  } catch (const BadLine&) {
    return true;
  }
  if (fields == nullptr || is_header(*fields) || fields->size() > layout_.max_fields) return true;
  if (fields->size() < layout_.min_fields && !is_half_row(*fields, text)) return true;
  for (const std::size_t column : layout_.numeric_columns) {
    if (!is_number(cell(*fields, column)) && !is_missing(cell(*fields, column))) return true;
  }
  const auto has_cell = [&](const auto& each) { return each.first < fields->size(); };
  if (!std::all_of(layout_.number_columns.begin(), layout_.number_columns.end(), has_cell) ||
      (fields->size() == 1 && !layout_.text_columns.empty() && layout_.max_fields > 1)) {
    return true;
  }
  if (are_rows || (text[0] == '#' && is_digit(text[1]))) return false;
  throw BadLine(
      shown(text) +
      " may be a comment or a row; remove it, or put double quotes around its first cell");
}

bool TableParser::is_header(const Fields& fields) const {
  return std::equal(fields.begin(), fields.end(), layout_.header.begin(), layout_.header.end());
}

void TableParser::add_row(const Fields& fields, std::string_view line, std::int64_t first_line) {
  if (fields.empty() || is_header(fields)) return;
  if (fields.size() < layout_.min_fields && is_half_row(fields, line)) {
    add_lone(fields.back());
    return;
  }
  require_width(fields.size(), line);
  if (layout_.has_end_marks && stripped(line, "", " \t").back() != '#') {
    throw BadLine(shown(line) + " does not end in #");
  }
  if (layout_.key_columns.size() > layout_.key_parts) {
    add_pair(fields);
    return;
  }
  table_.lines.push_back(first_line);
  if (!layout_.key_columns.empty()) {
    add_key(stripped(key_at(fields, 0), "", layout_.list_separators));
  }
  if (layout_.first_listed) add_listed(fields, *layout_.first_listed);
  for (std::size_t i = 0; i < numbers_.size(); ++i) {
    const std::string_view text = cell(fields, layout_.number_columns[i].first);
    const bool is_default = i == 0 && !layout_.default_number.empty() && is_missing(text);
    numbers_[i].add(is_default ? layout_.default_number : text, current_line());
  }
  for (std::size_t i = 0; i < table_.texts.size(); ++i) {
    add_text(table_.texts[i], cell(fields, layout_.text_columns[i]), line);
  }
}

void TableParser::add_pair(const Fields& fields) {
  const std::size_t second = layout_.key_parts;
  if (filter_.is_set() && !filter_.admits(fields, current_line())) {
    add_lone(key_at(fields, 0));
    add_lone(key_at(fields, second));
  } else {
    add_key(key_at(fields, 0));
    add_key(key_at(fields, second));
  }
}

void TableParser::add_listed(const Fields& fields, std::size_t first) {
  const std::string& separators = layout_.list_separators;
  for (std::size_t i = first; i < fields.size(); ++i) {
    std::string_view rest = fields[i];
    while (!rest.empty()) {
      const std::size_t end = std::min(rest.find_first_of(separators), rest.size());
      const std::string_view item =
          separators.empty() ? rest : stripped(rest.substr(0, end), " '\"[{(", " '\"]})");
      if (!item.empty()) add_key(item);
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
  }
  table_.row_ends.push_back(static_cast<std::int64_t>(table_.keys.codes.size()));
}

// The key whose parts start at this entry of `key_columns`. Valid until the next call.
std::string_view TableParser::key_at(const Fields& fields, std::size_t first) {
  if (layout_.key_parts == 1) return fields[layout_.key_columns[first]];
  joined_.clear();
  for (std::size_t i = first; i < first + layout_.key_parts; ++i) {
    const std::string_view part = fields[layout_.key_columns[i]];
    if (part.empty()) throw BadLine("a part of an id is missing: its field is empty");
    if (part.find(kPartSeparator) != std::string_view::npos) {
      throw BadLine(shown(part) + " holds a control character");
    }
    require_no_cell_error(part);
    if (i > first) joined_ += kPartSeparator;
    joined_ += part;
  }
  return joined_;
}

// The cell of the second vertex must be there, and be empty like all after it.
bool TableParser::is_half_row(const Fields& fields, std::string_view line) const {
  const std::vector<std::size_t>& columns = layout_.key_columns;
  if (columns.size() != 2 || layout_.key_parts > 1) return false;
  if (fields.size() != std::min(columns[0], columns[1]) + 1) return false;
  const std::string_view rest = stripped(line, "", "\" ");
  return layout_.delimiter != FieldSplitter::kBlanks && !rest.empty() &&
         rest.back() == layout_.delimiter;
}

void TableParser::add_lone(std::string_view field) {
  add_key(field);
  Buffer<std::int64_t>& codes = table_.keys.codes;
  const std::int64_t code = codes.back();
  if (lone_codes_.insert(code).second) {
    table_.lone_pairs.push_back(static_cast<std::int64_t>(codes.size() / 2));
    codes.push_back(code);
  } else {
    codes.pop_back();
  }
}

void TableParser::require_width(std::size_t fields, std::string_view line) const {
  if (fields < layout_.min_fields) {
    throw BadLine("expected " + std::to_string(layout_.min_fields) + " fields, but " + shown(line) +
                  " has " + std::to_string(fields));
  }
  if (fields > layout_.max_fields) {
    throw BadLine(shown(line) + " has " + std::to_string(fields) +
                  " fields where the first rows have at most " +
                  std::to_string(layout_.max_fields) +
                  "; put quotes around a field that holds the separator");
  }
}

void TableParser::add_key(std::string_view field) {
  if (field.empty()) throw BadLine("a vertex is missing: its field is empty");
  Keys& keys = table_.keys;
  keys.add(field);
  if (static_cast<std::size_t>(keys.names.size()) == table_.name_lines.size()) return;
  require_no_cell_error(field);
  require_utf8_name(field);
  if (field.find('\n') != std::string_view::npos) {
    throw BadLine("the name " + shown(field) + " spans lines; a quote may not be closed");
  }
  table_.name_lines.push_back(current_line());
}

std::optional<Table> TableParser::finish(Communicator& comm, bool may_be_cut) {
  end_line();
  if (may_be_cut && comm.any(open_row_.happened())) return std::nullopt;
  end_text(comm);
  if (open_row_.happened()) {
    refuse_line(line_in_file(open_row_.line), "the quote in " + shown(open_row_.text) +
                                                  " is not closed within " +
                                                  std::to_string(kMaxLinesOfRow) + " lines");
  }
  DecimalMarks marks;
  for (const NumberColumn& column : numbers_) {
    const DecimalMarks own = column.decimal_marks(comm);
    marks = {marks.point || own.point, marks.comma || own.comma};
  }
  for (NumberColumn& column : numbers_) {
    table_.numbers.push_back(column.finish(comm, line_in_file(0), marks));
  }
  for (Buffer<std::int64_t>* lines : {&table_.lines, &table_.name_lines, &table_.continued_lines}) {
    for (std::int64_t& line : *lines) line = line_in_file(line);
  }
  table_.missing_values = filter_.finish(comm, line_in_file(0));
  return std::move(table_);
}

}  // namespace disredu
