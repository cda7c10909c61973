#pragma once

#include "base/types.hpp"
#include "io/fields.hpp"
#include "io/filter.hpp"
#include "io/line_parser.hpp"

namespace disredu {

struct MatrixLayout {
  char delimiter = FieldSplitter::kBlanks;
  std::size_t vertices = 0;
  std::size_t first_entry = 0;
  // In the column before the entries.
  bool has_labels = false;
  // Whether a row may stop early, as those of a lower triangle do.
  bool is_ragged = false;
  std::vector<Condition> where;
};

// One rank's consecutive rows.
struct MatrixRows {
  Buffer<EdgeId> offsets{0};
  // The columns of the entries that are edges.
  Buffer<GlobalId> columns;
  std::vector<std::string> labels;
  Buffer<std::int64_t> lines;
  // On all ranks.
  std::int64_t missing_values = 0;
};

// Parses the rows of a dense matrix.
class MatrixParser final : public LineParser {
 public:
  MatrixParser(MatrixLayout layout, std::int64_t lines_before);

  // Collective.
  MatrixRows finish(Communicator& comm);

 private:
  void parse_line(std::string_view line) override;

  MatrixLayout layout_;
  FieldSplitter splitter_;
  Filter filter_;
  MatrixRows rows_;
};

}  // namespace disredu
