#include <pybind11/stl.h>

#include "bindings/common.hpp"
#include "io/clocks.hpp"
#include "io/matrix_parser.hpp"
#include "io/metis_parser.hpp"
#include "io/metis_writer.hpp"
#include "io/numbering.hpp"
#include "io/pair_parser.hpp"
#include "io/table_parser.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

py::tuple to_python(Numbers numbers) {
  const auto convert = [](auto& values) -> py::array { return to_array(std::move(values)); };
  return py::make_tuple(std::visit(convert, numbers.values), numbers.rounded);
}

bool feed(LineParser& parser, const py::buffer& block) {
  const py::buffer_info bytes = block.request();
  const py::gil_scoped_release unlocked;
  return parser.feed({static_cast<const char*>(bytes.ptr), static_cast<std::size_t>(bytes.size)});
}

py::tuple finish_metis(MetisParser& parser, CommHandle handle) {
  MetisGraph graph = collective(handle, [&](Communicator& comm) { return parser.finish(comm); });
  return py::make_tuple(std::move(graph.built), to_python(std::move(graph.weights)),
                        graph.blank_vertices);
}

py::tuple finish_pairs(PairParser& parser, CommHandle handle, bool are_arcs) {
  PairGraph graph = collective(handle, [&](Communicator& comm) {
    return parser.finish(comm, are_arcs ? Pairs::kArcs : Pairs::kEdges);
  });
  return py::make_tuple(
      std::move(graph.built), graph.pairs, to_array(std::move(graph.weighted_vertices)),
      to_python(std::move(graph.weights)), to_array(std::move(graph.weight_lines)));
}

py::object finish_table(TableParser& parser, CommHandle handle, bool may_be_cut) {
  std::optional<Table> table =
      collective(handle, [&](Communicator& comm) { return parser.finish(comm, may_be_cut); });
  if (!table) return py::none();
  py::list numbers;
  for (Numbers& column : table->numbers) numbers.append(to_python(std::move(column)));
  return py::make_tuple(std::move(table->keys), numbers, std::move(table->texts),
                        to_array(std::move(table->lines)), to_array(std::move(table->row_ends)),
                        to_array(std::move(table->lone_pairs)),
                        to_array(std::move(table->name_lines)),
                        to_array(std::move(table->continued_lines)), table->missing_values);
}

// The cells of a typed table that hold text get the checks of a text file's.
template <class Visit>
void for_each_cell(const std::vector<std::string>& cells, const Array<std::int64_t>& lines,
                   const Visit& visit) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    try {
      visit(stripped(cells[i], " \t", " \t"), lines.data()[i]);
    } catch (const BadLine& error) {
      refuse_line(lines.data()[i], error.what());
    }
  }
}

py::tuple numbers_of(const std::vector<std::string>& cells, const Array<std::int64_t>& lines,
                     const std::string& noun) {
  return to_python(collective({}, [&](Communicator& comm) {
    NumberColumn column(/*expect_comma=*/false, noun);
    for_each_cell(cells, lines, [&](auto cell, auto line) { column.add(cell, line); });
    return column.finish(comm, 0);
  }));
}

py::tuple admitted(const Condition& condition, const std::vector<std::string>& cells,
                   const Array<std::int64_t>& lines) {
  Mask is_met;
  const std::int64_t missing = collective({}, [&](Communicator& comm) {
    Filter filter({condition}, /*expect_comma=*/false);
    for_each_cell(cells, lines, [&](auto cell, auto line) {
      is_met.push_back(filter.admits(cell, line) ? 1 : 0);
    });
    return filter.finish(comm, 0);
  });
  return py::make_tuple(to_array(std::move(is_met)), missing);
}

py::tuple finish_matrix(MatrixParser& parser, CommHandle handle) {
  MatrixRows rows = collective(handle, [&](Communicator& comm) { return parser.finish(comm); });
  return py::make_tuple(to_array(std::move(rows.offsets)), to_array(std::move(rows.columns)),
                        rows.labels, to_array(std::move(rows.lines)), rows.missing_values,
                        to_array(std::move(rows.sizes)));
}

py::object split_fields(std::string_view line, char delimiter, bool in_brackets) {
  py::list fields;
  FieldSplitter splitter(delimiter, in_brackets);
  try {
    const std::vector<std::string_view>* found = splitter.try_split(line);
    if (found == nullptr) return py::none();
    for (const std::string_view field : *found) fields.append(py::bytes(field));
  } catch (const BadLine&) {
    fields.append(py::bytes(line));
  }
  return std::move(fields);
}

void bind_parsers(py::module_& module) {
  py::class_<Condition>(module, "Condition")
      .def(py::init<std::size_t, bool, bool, bool, bool, std::optional<double>, std::string>());
  py::class_<LineParser>(module, "LineParser").def("feed", feed);
  py::class_<MetisParser, LineParser>(module, "MetisParser")
      .def(py::init([](GlobalId vertices, bool has_sizes, std::int64_t weights_per_vertex,
                       bool has_edge_weights, std::int64_t lines_before, std::size_t rows,
                       std::size_t arcs) {
        const MetisLayout layout{vertices, has_sizes, weights_per_vertex, has_edge_weights};
        return std::make_unique<MetisParser>(layout, lines_before, rows, arcs);
      }))
      .def("finish", finish_metis);
  py::enum_<PairDialect>(module, "PairDialect")
      .value("DIMACS", PairDialect::kDimacs)
      .value("GEOMETRIC_DIMACS", PairDialect::kGeometricDimacs)
      .value("MATRIX", PairDialect::kMatrix)
      .value("SKEW_MATRIX", PairDialect::kSkewMatrix);
  py::class_<PairParser, LineParser>(module, "PairParser")
      .def(py::init<PairDialect, GlobalId, std::int64_t, std::vector<Condition>>())
      .def("finish", finish_pairs);
  py::enum_<MarkedLines>(module, "MarkedLines")
      .value("COMMENTS", MarkedLines::kComments)
      .value("DOUBTFUL", MarkedLines::kDoubtful)
      .value("ROWS", MarkedLines::kRows);
  py::class_<TableLayout>(module, "TableLayout")
      .def(py::init())
      .def_readwrite("delimiter", &TableLayout::delimiter)
      .def_readwrite("in_brackets", &TableLayout::in_brackets)
      .def_readwrite("marked_lines", &TableLayout::marked_lines)
      .def_readwrite("numeric_columns", &TableLayout::numeric_columns)
      .def_readwrite("has_c_comments", &TableLayout::has_c_comments)
      .def_readwrite("has_end_marks", &TableLayout::has_end_marks)
      .def_readwrite("key_columns", &TableLayout::key_columns)
      .def_readwrite("key_parts", &TableLayout::key_parts)
      .def_readwrite("first_listed", &TableLayout::first_listed)
      .def_readwrite("list_separators", &TableLayout::list_separators)
      .def_readwrite("where", &TableLayout::where)
      .def_readwrite("number_columns", &TableLayout::number_columns)
      .def_readwrite("default_number", &TableLayout::default_number)
      .def_readwrite("text_columns", &TableLayout::text_columns)
      .def_readwrite("min_fields", &TableLayout::min_fields)
      .def_readwrite("max_fields", &TableLayout::max_fields)
      .def_readwrite("header", &TableLayout::header);
  py::class_<TableParser, LineParser>(module, "TableParser")
      .def(py::init<TableLayout, std::int64_t>())
      .def("finish", finish_table);
  py::class_<MatrixLayout>(module, "MatrixLayout")
      .def(py::init<char, std::size_t, std::size_t, bool, bool, std::vector<Condition>>())
      .def_readwrite("label_bytes", &MatrixLayout::label_bytes);
  py::class_<MatrixParser, LineParser>(module, "MatrixParser")
      .def(py::init<MatrixLayout, std::int64_t>())
      .def("finish", finish_matrix);
  module.def("split_fields", split_fields);
  module.def("is_number", is_number);
  module.def("is_missing", is_missing);
  module.def("truth_value", truth_value);
  module.def("starts_comment", starts_comment);
  module.def("numbers_of", numbers_of);
  module.def("admitted", admitted);
}

Keys keys_of_integers(const Array<std::int64_t>& numbers) {
  Keys keys;
  keys.codes.reserve(numbers.size());
  for (py::ssize_t i = 0; i < numbers.size(); ++i) keys.add(numbers.data()[i]);
  return keys;
}

Keys keys_of_names(const py::iterable& names) {
  Keys keys;
  for (const py::handle name : names) keys.add_name(name.cast<std::string_view>());
  return keys;
}

Keys keys_of_texts(const py::iterable& texts) {
  Keys keys;
  for (const py::handle text : texts) keys.add(text.cast<std::string_view>());
  return keys;
}

Keys keys_at(const Keys& keys, const Array<std::int64_t>& places) {
  Keys taken{{}, keys.names};
  for (py::ssize_t i = 0; i < places.size(); ++i) {
    taken.codes.push_back(keys.codes.at(places.data()[i]));
  }
  return taken;
}

py::list names_of(const Keys& keys) {
  py::list names;
  for (std::int64_t i = 0; i < keys.names.size(); ++i) names.append(py::str(keys.names[i]));
  return names;
}

void bind_keys(py::module_& module) {
  py::class_<Keys>(module, "Keys")
      .def(py::init())
      .def_static("of_integers", keys_of_integers)
      .def_static("of_names", keys_of_names)
      .def_static("of_texts", keys_of_texts)
      .def_readonly_static("FIRST_NAME", &Keys::kFirstName)
      .def("__len__", [](const Keys& keys) { return keys.codes.size(); })
      .def_property_readonly("name_count", [](const Keys& keys) { return keys.names.size(); })
      .def("codes", [](const Keys& keys) { return to_array(keys.codes); })
      .def("names", names_of)
      .def("take", keys_at)
      .def("rename", &Keys::rename)
      .def("text", &Keys::text);
  module.def("split_clocks", [](const Keys& times) {
    Clocks clocks = split_clocks(times);
    return py::make_tuple(std::move(clocks.rests), to_array(std::move(clocks.nanoseconds)));
  });
  module.def("number_keys", [](CommHandle handle, Keys& keys, const Keys& more) {
    Numbering numbering = collective(handle, [&](Communicator& comm) {
      return number_keys(comm, std::exchange(keys, {}), more);
    });
    return py::make_tuple(numbering.vertices, to_array(std::move(numbering.ids)),
                          std::move(numbering.labels));
  });
  module.def("find_keys", [](CommHandle handle, const Keys& labels, const Keys& wanted) {
    return to_array(
        collective(handle, [&](Communicator& comm) { return find_keys(comm, labels, wanted); }));
  });
}

}  // namespace
}  // namespace disredu::bindings

void bind_io(py::module_& module) {
  using disredu::LocalId;
  disredu::bindings::bind_parsers(module);
  disredu::bindings::bind_keys(module);
  module.def("metis_lines", [](const disredu::Csr& graph, LocalId begin, LocalId end,
                               const std::vector<std::string>& weights) {
    return py::bytes(disredu::metis_lines(graph, begin, end, weights));
  });
}
