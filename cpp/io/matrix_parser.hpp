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
  // If not 0, the label of a line that is not indented has this many bytes, as in PHYLIP.
  std::size_t label_bytes = 0;
};

// One rank's consecutive rows.
struct MatrixRows {
  Buffer<EdgeId> offsets{0};
  // The columns of the entries that are edges.
  Buffer<GlobalId> columns;
  std::vector<std::string> labels;
  Buffer<std::int64_t> lines;
  // How many entries each row has, edges or not.
  Buffer<std::int64_t> sizes;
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
  const std::vector<std::string_view>& split(std::string_view line);

  MatrixLayout layout_;
  FieldSplitter splitter_;
  std::vector<std::string_view> fields_;
  Filter filter_;
  MatrixRows rows_;
};

}  // namespace disredu
