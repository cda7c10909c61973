#pragma once

#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "io/fields.hpp"
#include "io/filter.hpp"
#include "io/keys.hpp"
#include "io/line_parser.hpp"
#include "io/numbers.hpp"

namespace disredu {

// The same as PART_SEPARATOR in graph/labels.py.
inline constexpr char kPartSeparator = '\x1F';

struct TableLayout {
  char delimiter = FieldSplitter::kBlanks;
  bool in_brackets = false;
  // A line that starts with # or % is a row too, if it looks like one.
  bool has_hash_names = false;
  // A line that starts with c is a comment, as in PACE's files.
  bool has_c_comments = false;
  // Every row ends in #, as the bids of CATS do.
  bool has_end_marks = false;
  // The columns that hold vertices.
  std::vector<std::size_t> key_columns;
  // So many of them in a row make one key, with kPartSeparator between their fields.
  std::size_t key_parts = 1;
  // Every field holds a key, however many a line has, but for that of a value.
  bool all_keys = false;
  // If set, the first field is joined to each one from this column on.
  std::optional<std::size_t> first_neighbour;
  // Characters at which such a field is a list.
  std::string list_separators;
  // Of a row that fails one of these, only the vertices count.
  std::vector<Condition> where;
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
  // The line of each row or, with `all_keys` and no value, of each key. Edge lists are too long
  // to keep them.
  Buffer<std::int64_t> lines;
  // With `all_keys` and a value: how many keys there are after each row.
  Buffer<std::int64_t> row_ends;
  // The line on which each of keys.names first stood.
  Buffer<std::int64_t> name_lines;
  // A comment that could also be a row whose first name starts with # or %.
  Sighting doubtful_comment;
  // The pairs of keys that stand for no edge. Each has one vertex twice.
  Buffer<std::int64_t> lone_pairs;
  // The first row that stops after its first vertex.
  Sighting half_row;
  // 0 if this rank has no row.
  std::int64_t last_row_line = 0;
  // On all ranks, in the columns of `where`.
  std::int64_t missing_values = 0;
};

// Parses edge lists, weights, solutions and blocks.
class TableParser final : public LineParser {
 public:
  TableParser(TableLayout layout, std::int64_t lines_before);

  // Collective.
  Table finish(Communicator& comm);

 private:
  void parse_line(std::string_view line) override;
  bool looks_like_row(std::string_view line);
  bool is_half_row(const std::vector<std::string_view>& fields, std::string_view line) const;
  void add_neighbours(const std::vector<std::string_view>& fields);
  void add_all_keys(const std::vector<std::string_view>& fields);
  std::string_view key_at(const std::vector<std::string_view>& fields, std::size_t first);
  void add_lone(std::string_view field);
  void require_width(std::size_t fields, std::string_view line) const;
  void add_key(std::string_view field);

  TableLayout layout_;
  FieldSplitter splitter_;
  NumberColumn values_;
  Filter filter_;
  std::unordered_set<std::int64_t> lone_codes_;
  std::string joined_;
  std::int64_t last_row_ = -1;
  Table table_;
};

}  // namespace disredu
