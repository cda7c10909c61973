#include "io/table_parser.hpp"

#include <algorithm>

#include "io/tokens.hpp"

namespace disredu {
namespace {

// Such a cell starts like a comment, but stands where a vertex was.
void refuse_spreadsheet_error(std::string_view text) {
  for (const std::string_view error :
       {"#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}) {
    if (text.substr(0, error.size()) == error) {
      throw BadLine(shown(error) + " is a spreadsheet error");
    }
  }
}

}  // namespace

TableParser::TableParser(TableLayout layout, std::int64_t lines_before)
    : LineParser(lines_before, layout.all_keys ? kMaxRowBytes : kMaxLineBytes),
      layout_(std::move(layout)),
      splitter_(layout_.delimiter),
      values_(/*expect_comma=*/layout_.delimiter == ';') {
  for (const std::size_t column : layout_.key_columns) {
    layout_.min_fields = std::max(layout_.min_fields, column + 1);
  }
}

void TableParser::parse_line(std::string_view line) {
  Tokens start(line);
  if (!start.any_left()) return;
  if (start.peek() == '#' || start.peek() == '%') {
    note_comment(line.substr(line.find(start.peek())));
    return;
  }
  const std::vector<std::string_view>& fields = splitter_.split(line);
  const std::vector<std::string>& header = layout_.header;
  if (fields.empty() || std::equal(fields.begin(), fields.end(), header.begin(), header.end())) {
    return;
  }
  require_width(fields.size(), line);

  if (layout_.all_keys) {
    for (const std::string_view field : fields) add_key(field);
    table_.lines.resize(table_.keys.codes.size(), current_line());
    return;
  }
  for (const std::size_t column : layout_.key_columns) add_key(fields[column]);
  if (const std::optional<std::size_t> column = layout_.value_column) {
    values_.add(*column < fields.size() ? fields[*column] : "", current_line());
  }
  if (layout_.key_columns.size() < 2) table_.lines.push_back(current_line());
}

void TableParser::note_comment(std::string_view line) {
  refuse_spreadsheet_error(line);
  if (table_.doubtful_comment.happened() || line.size() < 2) return;
  if (is_blank(line[1]) || line[1] == line[0]) return;
  try {
    const std::size_t fields = splitter_.split(line).size();
    if (fields < layout_.min_fields || fields > layout_.max_fields) return;
  } catch (const BadLine&) {
    return;
  }
  table_.doubtful_comment.note(current_line(), shown(line));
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
  if (field[0] == '#') refuse_spreadsheet_error(field);
  if (!is_utf8(field)) {
    throw BadLine("the name " + shown(field) +
                  " is not UTF-8; save the file as UTF-8, or name its encoding (such as cp1252) "
                  "with the encoding option");
  }
  table_.name_lines.push_back(current_line());
}

Table TableParser::finish(Communicator& comm) {
  end_text(comm);
  table_.values = values_.finish(comm, line_in_file(0));
  for (std::int64_t& line : table_.lines) line = line_in_file(line);
  for (std::int64_t& line : table_.name_lines) line = line_in_file(line);
  Sighting& comment = table_.doubtful_comment;
  if (comment.happened()) comment.line = line_in_file(comment.line);
  return std::move(table_);
}

}  // namespace disredu
