#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/fields.hpp"
#include "io/keys.hpp"
#include "io/line_parser.hpp"
#include "io/numbers.hpp"

namespace disredu {

struct TableLayout {
  char delimiter = FieldSplitter::kBlanks;
  // The columns that hold vertices.
  std::vector<std::size_t> key_columns;
  // Every field holds a vertex, however many a line has.
  bool all_keys = false;
  std::optional<std::size_t> value_column;
  // A row must have this many fields, not counting empty ones at its end.
  std::size_t min_fields = 0;
  std::size_t max_fields = SIZE_MAX;
  // Skipped wherever it comes again, as it does in files that were joined.
  std::vector<std::string> header;
};

// One rank's rows.
struct Table {
  // Row by row.
  Keys keys;
  Numbers values;
  // The line of each row or, with `all_keys`, of each key. Edge lists are too long to keep them.
  Buffer<std::int64_t> lines;
  // The line on which each of keys.names first stood.
  Buffer<std::int64_t> name_lines;
  // A comment that could also be a row whose first name starts with # or %.
  Sighting doubtful_comment;
};

// Parses edge lists, weights, solutions and blocks.
class TableParser final : public LineParser {
 public:
  TableParser(TableLayout layout, std::int64_t lines_before);

  // Collective.
  Table finish(Communicator& comm);

 private:
  void parse_line(std::string_view line) override;
  void note_comment(std::string_view line);
  void require_width(std::size_t fields, std::string_view line) const;
  void add_key(std::string_view field);

  TableLayout layout_;
  FieldSplitter splitter_;
  NumberColumn values_;
  Table table_;
};

}  // namespace disredu
