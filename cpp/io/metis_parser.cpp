#include "io/metis_parser.hpp"

#include <algorithm>

#include "base/errors.hpp"
#include "io/fields.hpp"

namespace disredu {
namespace {

void skip_number(Tokens& tokens, const char* what) {
  if (!tokens.any_left()) throw BadLine(std::string(what) + " is missing");
  std::int64_t value = 0;
  if (tokens.take_short_number(value)) return;
  const std::string_view token = tokens.take();
  if (!is_number(token)) throw BadLine(std::string(what) + " " + shown(token) + " is not a number");
}

std::string promise(GlobalId vertices) {
  return "the header promises " + std::to_string(vertices) + " vertices";
}

}  // namespace

// How blank lines were read, where the header's count forced an unusual reading.
struct MetisParser::Blanks {
  // They were only spacing in a file without weights, where they would normally be vertices.
  bool dropped = false;
  // They were vertices in a file with weights, where they would normally be spacing.
  std::int64_t kept = 0;
};

MetisParser::MetisParser(const MetisLayout& layout, std::int64_t lines_before,
                         std::size_t expected_rows, std::size_t expected_arcs)
    : LineParser(lines_before, kMaxRowBytes), layout_(layout) {
  rows_.offsets.reserve(expected_rows + 1);
  if (layout.weights_per_vertex > 0) weights_.reserve(expected_rows);
  rows_.neighbours = ids_for(layout.vertices);
  std::visit([&](auto& ids) { ids.reserve(expected_arcs); }, rows_.neighbours);
}

void MetisParser::parse_line(std::string_view line) {
  Tokens tokens(line);
  const bool is_blank = !tokens.any_left();
  if (!is_blank && (tokens.peek() == '%' || tokens.peek() == '#' || starts_fence(tokens.rest()))) {
    comments_.push_back(rows_.count());
    return;
  }
  is_blank_.push_back(is_blank);
  if (!is_blank) {
    parse_weights(tokens);
  } else if (layout_.weights_per_vertex > 0) {
    weights_.add(1);
  }
  std::visit([&](auto& ids) { parse_neighbours(tokens, ids); }, rows_.neighbours);
}

void MetisParser::parse_weights(Tokens& tokens) {
  if (layout_.has_sizes) skip_number(tokens, "the vertex size");
  if (layout_.weights_per_vertex == 0) return;
  std::int64_t weight = 0;
  if (tokens.any_left() && tokens.take_short_number(weight)) {
    weights_.add(weight);
  } else {
    weights_.add(tokens.take(), current_line());
  }
  for (std::int64_t i = 1; i < layout_.weights_per_vertex; ++i) {
    skip_number(tokens, "a further vertex weight");
  }
}

template <class Id>
void MetisParser::parse_neighbours(Tokens& tokens, Buffer<Id>& ids) {
  const GlobalId vertices = layout_.vertices;
  if (!layout_.has_edge_weights && tokens.any_left()) {
    const std::size_t before = ids.size();
    ids.resize(before + tokens.most_left());
    ids.resize(tokens.take_plain_vertices(vertices, ids.data() + before) - ids.data());
  }
  while (tokens.any_left() && tokens.peek() != '%') {
    ids.push_back(static_cast<Id>(tokens.take_vertex(vertices)));
    if (layout_.has_edge_weights) skip_number(tokens, "an edge weight");
  }
  rows_.offsets.push_back(static_cast<EdgeId>(ids.size()));
}

std::int64_t MetisParser::line_of_row(std::int64_t row) const {
  return line_in_file(
      row + (std::upper_bound(comments_.begin(), comments_.end(), row) - comments_.begin()));
}

void MetisParser::drop_blank_rows(Numbers& weights) {
  std::int64_t kept = 0;
  std::visit(
      [&](auto& values) {
        for (std::int64_t row = 0; row < rows_.count(); ++row) {
          if (is_blank_[row]) continue;
          if (!values.empty()) values[kept] = values[row];
          rows_.offsets[++kept] = rows_.offsets[row + 1];
        }
      },
      weights.values);
  resize_rows(kept, weights);
}

void MetisParser::resize_rows(std::int64_t count, Numbers& weights) {
  const EdgeId arcs = rows_.offsets.back();
  rows_.offsets.resize(count + 1, arcs);
  if (layout_.weights_per_vertex == 0) return;
  std::visit([&](auto& values) { values.resize(count); }, weights.values);
}

MetisParser::Blanks MetisParser::settle_blank_lines(Communicator& comm, Numbers& weights) {
  const GlobalId vertices = layout_.vertices;
  const bool is_weighted = layout_.weights_per_vertex > 0;
  const std::vector<std::int64_t> starts = comm.running_totals(rows_.count());
  const std::int64_t first = starts[comm.rank()];
  const std::int64_t due = std::clamp<std::int64_t>(vertices - first, 0, rows_.count());
  const auto surplus = std::find(is_blank_.begin() + due, is_blank_.end(), false);
  const bool has_surplus = comm.any(surplus != is_blank_.end());
  const std::int64_t filled = comm.sum(std::count(is_blank_.begin(), is_blank_.end(), false));

  if (filled == vertices) {
    if (starts.back() > vertices) drop_blank_rows(weights);
    return {has_surplus && !is_weighted, 0};
  }
  if (surplus != is_blank_.end()) {
    refuse_line(line_of_row(surplus - is_blank_.begin()),
                promise(vertices) + ", and this line is one too many (a blank line is a vertex)");
  }
  // After the last line end comes an empty line, which may be the last isolated vertex.
  const bool ends_in_empty_line = !comm.any(had_open_line()) && !is_weighted;
  if (starts.back() + (ends_in_empty_line ? 1 : 0) < vertices) {
    throw InputError(promise(vertices) + ", the file has " + std::to_string(starts.back()));
  }
  const bool adds_last = starts.back() < vertices && comm.rank() + 1 == comm.size();
  resize_rows(due + (adds_last ? 1 : 0), weights);
  return {false, is_weighted ? vertices - filled : 0};
}

MetisGraph MetisParser::finish(Communicator& comm) {
  end_text(comm);
  MetisGraph graph;
  graph.weights = weights_.finish(comm, line_in_file(0));
  const Blanks blanks = settle_blank_lines(comm, graph.weights);
  graph.blank_vertices = blanks.kept;
  graph.built = build_from_rows(comm, std::move(rows_), Placement::kBalanced);

  // An unusual reading that is wrong shifts the rows, which leaves loops or one-way edges.
  const Cleanup& cleanup = graph.built.cleanup;
  if (cleanup.one_way + cleanup.loops > 0 && blanks.dropped) {
    throw InputError(promise(layout_.vertices) + ", the file has more (a blank line is a vertex)");
  }
  if (cleanup.one_way > 0 && blanks.kept > 0) {
    throw InputError(promise(layout_.vertices) + " with weights, the file has " +
                     std::to_string(layout_.vertices - blanks.kept));
  }
  return graph;
}

}  // namespace disredu
