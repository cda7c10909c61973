#pragma once

#include <vector>

#include "graph/build.hpp"
#include "io/line_parser.hpp"
#include "io/numbers.hpp"
#include "io/tokens.hpp"

namespace disredu {

struct MetisLayout {
  GlobalId vertices = 0;
  bool has_sizes = false;
  // Of several weights, the first counts.
  std::int64_t weights_per_vertex = 0;
  bool has_edge_weights = false;
};

struct MetisGraph {
  BuiltGraph built;
  // Empty if the file has none; otherwise in vertex order, but not cut as the rows are.
  Numbers weights;
  // Vertices of a weighted file that a blank line stood for. Their weight is 1.
  std::int64_t blank_vertices = 0;
};

// Parses the lines after a METIS header.
class MetisParser final : public LineParser {
 public:
  // The expected counts only save reallocation.
  MetisParser(const MetisLayout& layout, std::int64_t lines_before, std::size_t expected_rows,
              std::size_t expected_arcs);

  // Collective. The rows come balanced by edges.
  MetisGraph finish(Communicator& comm);

 private:
  struct Blanks;

  void parse_line(std::string_view line) override;
  void parse_weights(Tokens& tokens);
  template <class Id>
  void parse_neighbours(Tokens& tokens, Buffer<Id>& ids);

  Blanks settle_blank_lines(Communicator& comm, Numbers& weights);
  void drop_blank_rows(Numbers& weights);
  void resize_rows(std::int64_t count, Numbers& weights);
  [[nodiscard]] std::int64_t line_of_row(std::int64_t row) const;

  MetisLayout layout_;
  Rows rows_;
  NumberColumn weights_;
  std::vector<bool> is_blank_;
  // For each comment, the number of rows before it.
  Buffer<std::int64_t> comments_;
};

}  // namespace disredu
