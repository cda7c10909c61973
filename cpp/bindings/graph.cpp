#include <pybind11/stl.h>

#include <optional>

#include "bindings/common.hpp"
#include "graph/build.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

using Ids = Array<GlobalId>;

template <class T>
py::array read_only_view(const Buffer<T>& items, const py::object& owner) {
  py::array view = py::array_t<T>(static_cast<py::ssize_t>(items.size()), items.data(), owner);
  view.attr("setflags")(py::arg("write") = false);
  return view;
}

GlobalIds stored_ids(const Ids& ids, GlobalId vertices) {
  GlobalIds stored = ids_for(vertices);
  std::visit([&](auto& items) { items.assign(ids.data(), ids.data() + ids.size()); }, stored);
  return stored;
}

BuiltGraph from_rows(CommHandle handle, const Array<EdgeId>& offsets, const Ids& neighbours,
                     GlobalId vertices, bool balance) {
  return collective(handle, [&](Communicator& comm) {
    return build_from_rows(comm, {to_buffer(offsets), stored_ids(neighbours, vertices)},
                           balance ? Placement::kBalanced : Placement::kAsGiven);
  });
}

BuiltGraph from_edges(CommHandle handle, const Ids& ends, GlobalId vertices,
                      const std::optional<std::vector<GlobalId>>& starts) {
  return collective(handle, [&](Communicator& comm) {
    return build_from_edges(comm, {ends.data(), ends.data() + ends.size()}, vertices, starts);
  });
}

void set_weights(Csr& csr, const Array<Weight>& weights) {
  if (weights.size() != csr.vertices()) throw std::length_error("one weight for each row");
  std::copy_n(weights.data(), weights.size(), csr.weights.begin());
}

void bind_csr(py::module_& module) {
  py::class_<Csr, std::shared_ptr<Csr>>(module, "Csr")
      .def_property_readonly("starts", [](const Csr& csr) { return csr.distribution.starts; })
      .def_property_readonly("arcs", &Csr::arcs)
      .def_property_readonly(
          "offsets",
          [](const py::object& self) { return read_only_view(self.cast<Csr&>().offsets, self); })
      .def_property_readonly(
          "weights",
          [](const py::object& self) { return read_only_view(self.cast<Csr&>().weights, self); })
      .def_property_readonly("neighbours",
                             [](const py::object& self) {
                               return std::visit(
                                   [&](const auto& ids) { return read_only_view(ids, self); },
                                   self.cast<Csr&>().neighbours);
                             })
      .def("set_weights", set_weights);
}

void bind_built(py::module_& module) {
  py::class_<BuiltGraph>(module, "Built")
      .def_property_readonly("loops", [](const BuiltGraph& built) { return built.cleanup.loops; })
      .def_property_readonly("repeats",
                             [](const BuiltGraph& built) { return built.cleanup.repeats; })
      .def_property_readonly("one_way",
                             [](const BuiltGraph& built) { return built.cleanup.one_way; })
      .def_property_readonly("looped",
                             [](const BuiltGraph& built) { return to_array(built.looped); })
      .def("take_csr",
           [](BuiltGraph& built) { return std::make_shared<Csr>(std::exchange(built.csr, {})); });
}

}  // namespace
}  // namespace disredu::bindings

void bind_graph(py::module_& module) {
  disredu::bindings::bind_csr(module);
  disredu::bindings::bind_built(module);
  module.def("from_rows", disredu::bindings::from_rows);
  module.def("from_edges", disredu::bindings::from_edges);
  module.def("require_vertices_fit", disredu::require_vertices_fit);
}
