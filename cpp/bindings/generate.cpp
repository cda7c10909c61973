#include "generate/generate.hpp"

#include "bindings/common.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

// Binds a generator whose arguments follow the communicator.
template <class... Arguments>
auto bound(Csr (*generator)(Communicator&, Arguments...)) {
  return [generator](CommHandle handle, Arguments... arguments) {
    return std::make_shared<Csr>(
        collective(handle, [&](Communicator& comm) { return generator(comm, arguments...); }));
  };
}

void weigh(CommHandle handle, Csr& graph, Weight min, Weight max, std::uint64_t seed) {
  collective(handle, [&](Communicator& comm) { draw_weights(comm, graph, min, max, seed); });
}

}  // namespace
}  // namespace disredu::bindings

void bind_generate(py::module_& module) {
  using disredu::bindings::bound;
  module.def("gnm", bound(disredu::generate_gnm));
  module.def("rgg2d", bound(disredu::generate_rgg2d));
  module.def("rgg2d_radius", disredu::rgg2d_radius);
  module.def("rhg", bound(disredu::generate_rhg));
  module.def("draw_weights", disredu::bindings::weigh);
}
