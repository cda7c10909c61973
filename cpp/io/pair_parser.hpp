#pragma once

#include "graph/build.hpp"
#include "io/filter.hpp"
#include "io/line_parser.hpp"
#include "io/numbers.hpp"
#include "io/tokens.hpp"

namespace disredu {

// The formats that state a vertex count and then list one 1-based pair a line.
enum class PairDialect : std::uint8_t {
  // DIMACS and PACE: `e u v`, `a u v length`, `u v`, `n v weight`, and `c` comments.
  // The `d` and `x` lines say how the graph was made, and are skipped.
  kDimacs,
  // The same with a `d` line, after which the `v` lines hold coordinates and no weights.
  kGeometricDimacs,
  // Matrix Market: `row column [value]`.
  kMatrix,
  // The same, where an entry also stands for its negative across the diagonal.
  kSkewMatrix,
};

struct PairGraph {
  BuiltGraph built;
  // Lines with a pair, on all ranks.
  std::int64_t pairs = 0;
  // This rank's `n` lines.
  Buffer<GlobalId> weighted_vertices;
  Numbers weights;
  Buffer<std::int64_t> weight_lines;
};

// Parses the lines after the header. `where` applies to the value that follows a pair.
class PairParser final : public LineParser {
 public:
  PairParser(PairDialect dialect, GlobalId vertices, std::int64_t lines_before,
             std::vector<Condition> where = {});

  // Collective. The rows come balanced by edges.
  PairGraph finish(Communicator& comm, Pairs meaning);

 private:
  void parse_line(std::string_view line) override;
  void parse_pair(Tokens& tokens, int max_values);
  bool admits(std::string_view value);
  void parse_weight(Tokens& tokens);

  PairDialect dialect_;
  GlobalId vertices_;
  GlobalIds ends_;
  NumberColumn weights_;
  Filter filter_;
  PairGraph graph_;
};

}  // namespace disredu
