// Searches on a small graph that each rank holds whole. None of them communicates.
#include "bindings/common.hpp"
#include "exact/enumeration.hpp"
#include "exact/limited_search.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

Csr rows_of(const Array<EdgeId>& offsets, const Array<LocalId>& neighbours,
            const Array<Weight>& weights) {
  if (offsets.size() != weights.size() + 1) throw std::length_error("one weight for each row");
  return {{}, to_buffer(offsets), to_buffer(neighbours), to_buffer(weights)};
}

py::tuple within_limits(const Array<EdgeId>& offsets, const Array<LocalId>& neighbours,
                        const Array<Weight>& weights, const Array<std::int64_t>& usage,
                        std::array<std::int64_t, 2> room, bool is_first_exact,
                        std::array<double, 2> prices, Weight to_beat, std::size_t most_steps) {
  if (usage.size() != 2 * weights.size()) throw std::length_error("two amounts for each row");
  const std::int64_t* costs = usage.data() + weights.size();
  const SideLimits limits = {
      {{{usage.data(), costs}, {costs, costs + weights.size()}}}, room, is_first_exact, prices};
  const LimitedOutcome outcome = collective(std::nullopt, [&](Communicator& /*alone*/) {
    const WholeGraph whole(rows_of(offsets, neighbours, weights));
    return search_within_limits(whole.graph(), limits, to_beat, most_steps);
  });
  return py::make_tuple(outcome.members, outcome.is_complete);
}

std::unique_ptr<Enumeration> enumeration(const Array<EdgeId>& offsets,
                                         const Array<LocalId>& neighbours,
                                         const Array<Weight>& weights, bool wants_cliques,
                                         Weight bar, std::size_t best_count) {
  if (weights.size() > Enumeration::kMostVertices) throw std::length_error("too many vertices");
  return Enumeration::of(rows_of(offsets, neighbours, weights), wants_cliques, bar, best_count);
}

}  // namespace
}  // namespace disredu::bindings

void bind_small(py::module_& module) {
  using disredu::Enumeration;
  module.def("within_limits", disredu::bindings::within_limits);
  module.attr("MOST_ENUMERATED") = Enumeration::kMostVertices;
  py::class_<Enumeration>(module, "Enumeration")
      .def(py::init(&disredu::bindings::enumeration))
      .def("suggest", &Enumeration::suggest)
      .def("advance", &Enumeration::advance, py::call_guard<py::gil_scoped_release>())
      .def_property_readonly("is_finished", &Enumeration::is_finished);
}
