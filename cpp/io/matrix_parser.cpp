#include "io/matrix_parser.hpp"

#include "io/tokens.hpp"

namespace disredu {

MatrixParser::MatrixParser(MatrixLayout layout, std::int64_t lines_before)
    : LineParser(lines_before, kMaxRowBytes),
      layout_(std::move(layout)),
      splitter_(layout_.delimiter),
      filter_(layout_.where, /*expect_comma=*/layout_.delimiter == ';') {}

const std::vector<std::string_view>& MatrixParser::split(std::string_view line) {
  if (layout_.label_bytes == 0 || is_blank(line[0])) return splitter_.split(line);
  const std::string_view label = line.substr(0, layout_.label_bytes);
  fields_ = splitter_.split(line.substr(label.size()));
  fields_.insert(fields_.begin(), stripped(label, "", " \t"));
  return fields_;
}

void MatrixParser::parse_line(std::string_view line) {
  Tokens start(line);
  if (!start.any_left() || starts_comment(start.rest())) return;
  const std::vector<std::string_view>& fields = split(line);
  if (fields.empty()) return;
  const std::size_t first = layout_.first_entry;
  const std::size_t entries = fields.size() - std::min(first, fields.size());
  if (fields.size() < first || entries > layout_.vertices ||
      (entries < layout_.vertices && !layout_.is_ragged)) {
    throw BadLine("this row of the matrix has " + std::to_string(entries) + " entries, not " +
                  std::to_string(layout_.vertices));
  }
  if (layout_.has_labels) {
    const std::string_view label = fields[first - 1];
    if (label.empty()) throw BadLine("this row of the matrix has no label");
    require_calculated(label);
    require_utf8_name(label);
    rows_.labels.emplace_back(label);
  }
  for (std::size_t i = 0; i < entries; ++i) {
    if (filter_.admits(fields[first + i], current_line())) {
      rows_.columns.push_back(static_cast<GlobalId>(i));
    }
  }
  rows_.offsets.push_back(static_cast<EdgeId>(rows_.columns.size()));
  rows_.lines.push_back(current_line());
  rows_.sizes.push_back(static_cast<std::int64_t>(entries));
}

MatrixRows MatrixParser::finish(Communicator& comm) {
  end_text(comm);
  for (std::int64_t& line : rows_.lines) line = line_in_file(line);
  rows_.missing_values = filter_.finish(comm, line_in_file(0));
  return std::move(rows_);
}

}  // namespace disredu
