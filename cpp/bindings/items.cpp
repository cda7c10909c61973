#include "bindings/common.hpp"
#include "graph/build.hpp"
#include "items/listing.hpp"
#include "sift/intervals.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

std::shared_ptr<Conflicts> make(CommHandle handle, const Array<double>& places,
                                std::optional<double> radius, int radii,
                                const Array<std::int64_t>& offsets,
                                const Array<GlobalId>& elements) {
  const auto width = static_cast<int>(places.shape(1));
  return collective(handle, [&](Communicator& comm) {
    Items items = {width == 0 ? Shape()
                   : radius   ? Shape::points(width, static_cast<Shape::Radii>(radii), *radius)
                              : Shape::boxes(width / 2),
                   to_buffer(places),
                   {},
                   {}};
    items.set_elements(view_of(offsets), view_of(elements));
    return std::make_shared<Conflicts>(comm, std::move(items), 0);
  });
}

py::tuple given_items(CommHandle handle, const Conflicts& conflicts) {
  Items items = collective(handle, [&](Communicator& comm) { return conflicts.given_items(comm); });
  Buffer<GlobalId> elements = select(items.element_ids, span_of(items.elements.items));
  const auto shape = py::make_tuple(items.size(), items.shape.width());
  return py::make_tuple(to_array(std::move(items.coordinates)).attr("reshape")(shape),
                        to_array(std::move(items.elements.offsets)), to_array(std::move(elements)));
}

py::tuple survey(CommHandle handle, const Conflicts& conflicts) {
  return py::cast(collective(handle, [&](Communicator& comm) {
    const double arcs = estimate_arcs(comm, conflicts, Mask(conflicts.size(), 1));
    return std::pair(arcs, arcs <= listable_arcs(comm, conflicts) &&
                               !are_intervals(comm, conflicts) &&
                               !have_many_copies(comm, conflicts));
  }));
}

BuiltGraph rows(CommHandle handle, const Conflicts& conflicts, bool has_edges, int threads,
                const py::object& progress) {
  Comparing how = {threads};
  if (!progress.is_none())
    how.progress = [&](double share) { in_python([&] { progress(share); }); };
  return collective(handle, [&](Communicator& comm) {
    BuiltGraph built;
    const std::vector<GlobalId>& starts = conflicts.given().starts;
    const std::size_t count = starts[comm.rank() + 1] - starts[comm.rank()];
    built.csr = has_edges ? list_given_rows(comm, conflicts, how)
                          : Csr{conflicts.given(), Buffer<EdgeId>(count + 1, 0), NarrowIds(),
                                Buffer<Weight>(count, 1)};
    return built;
  });
}

py::tuple holders(CommHandle handle, const Conflicts& conflicts) {
  Lists<GlobalId> lists = collective(handle, [&](Communicator& comm) {
    return list_holders(comm, conflicts, conflicts.given_ids(comm),
                        span_of(all_below(conflicts.items().element_ids.size())));
  });
  return py::make_tuple(to_array(std::move(lists.offsets)), to_array(std::move(lists.items)));
}

}  // namespace
}  // namespace disredu::bindings

void bind_items(py::module_& module) {
  using namespace disredu;
  const py::class_<Conflicts, std::shared_ptr<Conflicts>> conflicts(module, "Conflicts");
  module.def("make", bindings::make);
  module.def("given_items", bindings::given_items);
  module.def("survey", bindings::survey);
  module.def("count_arcs", [](bindings::CommHandle handle, const Conflicts& counted) {
    return bindings::collective(handle,
                                [&](Communicator& comm) { return count_arcs(comm, counted); });
  });
  module.def("rows", bindings::rows);
  module.def("holders", bindings::holders);
  module.def("set_listing_scale", [](double scale) { return std::exchange(listing_scale, scale); });
}
