#include "io/pair_parser.hpp"

#include "io/fields.hpp"

namespace disredu {
namespace {

bool at_end_or_comment(Tokens& tokens) {
  return !tokens.any_left() || tokens.peek() == '%' || tokens.peek() == '#' ||
         starts_fence(tokens.rest());
}

void require_end(Tokens& tokens) {
  if (at_end_or_comment(tokens)) return;
  throw BadLine("unexpected " + shown(tokens.take()) + " at the end of the line");
}

}  // namespace

PairParser::PairParser(PairDialect dialect, GlobalId vertices, std::int64_t lines_before,
                       std::vector<Condition> where)
    : LineParser(lines_before, kMaxLineBytes),
      dialect_(dialect),
      vertices_(vertices),
      ends_(ids_for(vertices)),
      filter_(std::move(where), /*expect_comma=*/false) {}

void PairParser::parse_line(std::string_view line) {
  Tokens tokens(line);
  if (at_end_or_comment(tokens)) return;
  if (dialect_ == PairDialect::kMatrix || dialect_ == PairDialect::kSkewMatrix) {
    parse_pair(tokens, 2);  // a complex entry has two values
  } else if (is_digit(tokens.peek())) {
    parse_pair(tokens, 1);
  } else if (tokens.peek() != 'c' && tokens.peek() != 'C') {
    const std::string_view kind = tokens.take();
    if (kind == "e" || kind == "a" || kind == "E" || kind == "A") {
      parse_pair(tokens, 1);
    } else if (kind == "n" || kind == "N") {
      parse_weight(tokens);
    } else if (kind == "v" || kind == "V") {
      if (dialect_ != PairDialect::kGeometricDimacs) parse_weight(tokens);
    } else if (kind != "d" && kind != "x" && kind != "D" && kind != "X") {
      throw BadLine("expected an edge, an 'n' weight or a 'c' comment, but found " + shown(line));
    }
  }
}

void PairParser::parse_pair(Tokens& tokens, int max_values) {
  std::visit(
      [&](auto& ends) {
        ends.push_back(tokens.take_vertex(vertices_));
        ends.push_back(tokens.take_vertex(vertices_));
        if (!filter_.is_set()) return;
        if (at_end_or_comment(tokens)) throw BadLine("the entry has no value to compare");
        --max_values;
        if (!admits(tokens.take())) ends.resize(ends.size() - 2);
      },
      ends_);
  ++graph_.pairs;
  for (int i = 0; i < max_values && !at_end_or_comment(tokens); ++i) tokens.take();
  require_end(tokens);
}

bool PairParser::admits(std::string_view value) {
  if (filter_.admits(value, current_line())) return true;
  if (dialect_ != PairDialect::kSkewMatrix || !is_number(value)) return false;
  const std::string magnitude(stripped(value, "+-", ""));
  return filter_.admits(value[0] == '-' ? magnitude : "-" + magnitude, current_line());
}

void PairParser::parse_weight(Tokens& tokens) {
  graph_.weighted_vertices.push_back(tokens.take_vertex(vertices_));
  graph_.weight_lines.push_back(current_line());
  weights_.add(tokens.take(), current_line());
  require_end(tokens);
}

PairGraph PairParser::finish(Communicator& comm, Pairs meaning) {
  end_text(comm);
  filter_.finish(comm, line_in_file(0));
  graph_.pairs = comm.sum(graph_.pairs);
  graph_.weights = weights_.finish(comm, line_in_file(0));
  for (std::int64_t& line : graph_.weight_lines) line = line_in_file(line);
  graph_.built = build_from_pairs(comm, std::move(ends_), meaning, vertices_);
  return std::move(graph_);
}

}  // namespace disredu
