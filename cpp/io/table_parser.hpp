#pragma once

#include <optional>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "io/fields.hpp"
#include "io/filter.hpp"
#include "io/keys.hpp"
#include "io/line_parser.hpp"
#include "io/numbers.hpp"

namespace disredu {

// The same as PART_SEPARATOR in graph/labels.py.
inline constexpr char kPartSeparator = '\x1F';

// What a line is that starts with # or % and has the shape of a row. Other such lines are comments.
enum class MarkedLines : std::uint8_t {
  kComments,
  // Refused, unless it starts like `#1`.
  kDoubtful,
  kRows,
};

struct TableLayout {
  char delimiter = FieldSplitter::kBlanks;
  bool in_brackets = false;
  MarkedLines marked_lines = MarkedLines::kDoubtful;
  // A row has numbers in these columns, whether they are read or not.
  std::vector<std::size_t> numeric_columns;
  // A line that starts with c is a comment, as in PACE's files.
  bool has_c_comments = false;
  // Every row ends in #, as the bids of CATS do.
  bool has_end_marks = false;

  // The columns that hold vertices.
  std::vector<std::size_t> key_columns;
  // So many of them in a row make one key, with kPartSeparator between their fields.
  std::size_t key_parts = 1;
  // Each field from this column on holds a key too, however many a row has.
  std::optional<std::size_t> first_listed;
  // Characters at which such a field is a list.
  std::string list_separators;
  // Of a pair that fails one of these, only the vertices count.
  std::vector<Condition> where;
  // Each with what a message calls its cells.
  std::vector<std::pair<std::size_t, std::string>> number_columns;
  // If not empty, it stands for a missing value in the first of those.
  std::string default_number;
  std::vector<std::size_t> text_columns;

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
  std::vector<Numbers> numbers;
  // All are names. A missing value is the empty one.
  std::vector<Keys> texts;
  // The line on which each row starts. Tables of pairs are too long to keep them.
  Buffer<std::int64_t> lines;
  // With `first_listed`: how many keys there are after each row.
  Buffer<std::int64_t> row_ends;
  // The pairs of keys that stand for no edge. Each has one vertex twice.
  Buffer<std::int64_t> lone_pairs;
  // The line on which each of keys.names first stood.
  Buffer<std::int64_t> name_lines;
  // The lines that start inside a quoted cell.
  Buffer<std::int64_t> continued_lines;
  // On all ranks, in the columns of `where`.
  std::int64_t missing_values = 0;
};

// Parses every text that has rows of fields: pairs, weights, lists, solutions and places.
class TableParser final : public LineParser {
 public:
  TableParser(TableLayout layout, std::int64_t lines_before);

  // Collective. If the text `may_be_cut` inside a quoted cell, and some rank's part ends in one,
  // this returns nothing: one rank must then be fed all of it.
  std::optional<Table> finish(Communicator& comm, bool may_be_cut);

 private:
  using Fields = std::vector<std::string_view>;

  void parse_line(std::string_view line) override;
  void continue_row(std::string_view line);
  bool is_comment(std::string_view text);
  void add_row(const Fields& fields, std::string_view line, std::int64_t first_line);
  void add_pair(const Fields& fields);
  void add_listed(const Fields& fields, std::size_t first);
  void add_lone(std::string_view field);
  void add_key(std::string_view field);
  std::string_view key_at(const Fields& fields, std::size_t first);
  [[nodiscard]] bool is_header(const Fields& fields) const;
  [[nodiscard]] bool is_half_row(const Fields& fields, std::string_view line) const;
  void require_width(std::size_t fields, std::string_view line) const;

  TableLayout layout_;
  FieldSplitter splitter_;
  std::vector<NumberColumn> numbers_;
  Filter filter_;
  std::unordered_set<std::int64_t> lone_codes_;
  std::string joined_;
  // The lines so far of a row whose quote is still open.
  Sighting open_row_;
  Table table_;
};

}  // namespace disredu
