#include "io/table_parser.hpp"

#include <algorithm>

#include "io/tokens.hpp"

namespace disredu {
namespace {

void require_no_cell_error(std::string_view field) {
  require_calculated(field);
  if (starts_with_cell_error(field)) throw BadLine(shown(field) + " is a spreadsheet error");
}

}  // namespace

TableParser::TableParser(TableLayout layout, std::int64_t lines_before)
    : LineParser(lines_before,
                 layout.all_keys || layout.first_neighbour ? kMaxRowBytes : kMaxLineBytes),
      layout_(std::move(layout)),
      splitter_(layout_.delimiter, layout_.in_brackets),
      values_(/*expect_comma=*/layout_.delimiter == ';'),
      filter_(layout_.where, /*expect_comma=*/layout_.delimiter == ';') {
  for (const std::size_t column : layout_.key_columns) {
    layout_.min_fields = std::max(layout_.min_fields, column + 1);
  }
}

void TableParser::parse_line(std::string_view line) {
  Tokens start(line);
  if (!start.any_left()) return;
  if (layout_.has_c_comments && start.peek() == 'c') return;
  if (const std::string_view text = start.rest(); starts_comment(text)) {
    if (!looks_like_row(text)) return;
    if (!layout_.has_hash_names) {
      table_.doubtful_comment.note(current_line(), shown(text));
      return;
    }
  }
  const std::vector<std::string_view>& fields = splitter_.split(line);
  const std::vector<std::string>& header = layout_.header;
  if (fields.empty() || std::equal(fields.begin(), fields.end(), header.begin(), header.end())) {
    return;
  }
  last_row_ = current_line();
  if (fields.size() < layout_.min_fields && is_half_row(fields, line)) {
    table_.half_row.note(current_line(), shown(line));
    add_lone(fields.back());
    return;
  }
  require_width(fields.size(), line);
  if (layout_.has_end_marks && stripped(line, "", " \t").back() != '#') {
    throw BadLine(shown(line) + " does not end in #");
  }

  if (layout_.first_neighbour) {
    add_neighbours(fields);
    return;
  }
  const std::size_t columns = layout_.key_columns.size();
  if (filter_.is_set() && !filter_.admits(fields, current_line())) {
    for (std::size_t i = 0; i < columns; i += layout_.key_parts) add_lone(key_at(fields, i));
    return;
  }
  if (layout_.all_keys) {
    add_all_keys(fields);
  } else {
    for (std::size_t i = 0; i < columns; i += layout_.key_parts) add_key(key_at(fields, i));
    if (columns <= layout_.key_parts) table_.lines.push_back(current_line());
  }
  if (const std::optional<std::size_t> column = layout_.value_column) {
    values_.add(*column < fields.size() ? fields[*column] : "", current_line());
  }
}

void TableParser::add_all_keys(const std::vector<std::string_view>& fields) {
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (i != layout_.value_column) add_key(fields[i]);
  }
  if (layout_.value_column) {
    table_.row_ends.push_back(static_cast<std::int64_t>(table_.keys.codes.size()));
    table_.lines.push_back(current_line());
  } else {
    table_.lines.resize(table_.keys.codes.size(), current_line());
  }
}

// The key whose parts start at this entry of `key_columns`. Valid until the next call.
std::string_view TableParser::key_at(const std::vector<std::string_view>& fields,
                                     std::size_t first) {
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

bool TableParser::looks_like_row(std::string_view line) {
  if (line.size() < 2 || is_blank(line[1]) || line[1] == line[0]) return false;
  try {
    const std::vector<std::string_view>& fields = splitter_.split(line);
    return (fields.size() >= layout_.min_fields && fields.size() <= layout_.max_fields) ||
           is_half_row(fields, line);
  } catch (const BadLine&) {
    return false;
  }
}

// The cell of the second vertex must be there, and be empty like all after it.
bool TableParser::is_half_row(const std::vector<std::string_view>& fields,
                              std::string_view line) const {
  const std::vector<std::size_t>& columns = layout_.key_columns;
  if (columns.size() != 2 || layout_.key_parts > 1) return false;
  if (fields.size() != std::min(columns[0], columns[1]) + 1) return false;
  const std::string_view rest = stripped(line, "", "\" ");
  return layout_.delimiter != FieldSplitter::kBlanks && !rest.empty() &&
         rest.back() == layout_.delimiter;
}

void TableParser::add_neighbours(const std::vector<std::string_view>& fields) {
  const std::string& separators = layout_.list_separators;
  const std::string_view own = stripped(fields[0], "", separators);
  const std::size_t before = table_.keys.codes.size();
  const auto join = [&](std::string_view neighbour) {
    if (neighbour.empty()) return;
    add_key(own);
    add_key(neighbour);
  };
  for (std::size_t i = *layout_.first_neighbour; i < fields.size(); ++i) {
    std::string_view rest = fields[i];
    if (separators.empty()) join(std::exchange(rest, {}));
    while (!rest.empty()) {
      const std::size_t end = std::min(rest.find_first_of(separators), rest.size());
      join(stripped(rest.substr(0, end), " '\"[{(", " '\"]})"));
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
  }
  if (table_.keys.codes.size() == before) add_lone(own);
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
  table_.name_lines.push_back(current_line());
}

Table TableParser::finish(Communicator& comm) {
  end_text(comm);
  table_.values = values_.finish(comm, line_in_file(0));
  for (std::int64_t& line : table_.lines) line = line_in_file(line);
  for (std::int64_t& line : table_.name_lines) line = line_in_file(line);
  for (Sighting* seen : {&table_.doubtful_comment, &table_.half_row}) {
    if (seen->happened()) seen->line = line_in_file(seen->line);
  }
  if (last_row_ >= 0) table_.last_row_line = line_in_file(last_row_);
  table_.missing_values = filter_.finish(comm, line_in_file(0));
  return std::move(table_);
}

}  // namespace disredu
