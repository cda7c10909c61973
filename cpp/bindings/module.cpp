#include <exception>

#include "base/errors.hpp"
#include "bindings/common.hpp"

namespace py = pybind11;

namespace {

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void translate(std::exception_ptr error) {
  try {
    if (error) std::rethrow_exception(error);
  } catch (const disredu::InputError& cause) {
    // A message may quote bytes of a file that is not UTF-8, or be cut inside a character.
    const py::object text = py::bytes(cause.what()).attr("decode")("utf-8", "replace");
    py::set_error(py::module_::import("disredu.errors").attr("InputError"), text);
  } catch (const disredu::OutOfMemory& cause) {
    py::set_error(PyExc_MemoryError, cause.what());
  } catch (const disredu::Interrupted&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  }
}

void add_submodule(py::module_& parent, const char* name, void (*bind)(py::module_&)) {
  py::module_ child = parent.def_submodule(name);
  bind(child);
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  using disredu::bindings::chunk_bytes;
  py::register_local_exception_translator(translate);
  module.def("mpi_is_running", disredu::mpi_is_running);
  module.def("set_chunk_bytes",
             [](std::size_t bytes) { return std::exchange(chunk_bytes, bytes); });
  add_submodule(module, "graph", bind_graph);
  add_submodule(module, "io", bind_io);
  add_submodule(module, "generate", bind_generate);
  add_submodule(module, "solve", bind_solve);
}
