#include <exception>

#include "base/errors.hpp"
#include "bindings/common.hpp"

namespace py = pybind11;

void bind_spread(py::module_& module);

namespace {

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void translate(std::exception_ptr error) {
  try {
    if (error) std::rethrow_exception(error);
  } catch (const disredu::InputError& cause) {
    // A message may quote bytes of a file that is not UTF-8, or be cut inside a character.
    const py::object text = py::bytes(cause.what()).attr("decode")("utf-8", "replace");
    py::set_error(py::module_::import("disredu.runtime.errors").attr("InputError"), text);
  } catch (const disredu::OutOfMemory& cause) {
    py::set_error(PyExc_MemoryError, cause.what());
  } catch (disredu::bindings::RaisedInPython& cause) {
    cause.error.restore();
  } catch (const disredu::Interrupted&) {
    py::set_error(py::module_::import("disredu.runtime.errors").attr("FailedElsewhereError"), "");
  }
}

py::list exchange_bytes(disredu::bindings::CommHandle handle,
                        const std::vector<disredu::bindings::Array<std::uint8_t>>& outgoing) {
  using namespace disredu;
  Parcels<std::uint8_t> incoming = bindings::collective(handle, [&](Communicator& comm) {
    std::vector<Buffer<std::uint8_t>> copies;
    copies.reserve(outgoing.size());
    for (const auto& bytes : outgoing) copies.push_back(bindings::to_buffer(bytes));
    return comm.exchange(std::move(copies));
  });
  py::list arrived;
  for (auto& parcel : incoming) arrived.append(bindings::to_array(std::move(parcel.items)));
  return arrived;
}

void add_submodule(py::module_& parent, const char* name, void (*bind)(py::module_&)) {
  py::module_ child = parent.def_submodule(name);
  bind(child);
}

}  // namespace

void disredu::bindings::check_signals() {
  in_python([] {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    py::module_::import("disredu.runtime.signals").attr("raise_deferred")();
  });
}

PYBIND11_MODULE(_core, module) {
  using disredu::bindings::chunk_bytes;
  py::register_local_exception_translator(translate);
  module.def("mpi_is_running", disredu::mpi_is_running);
  module.def("set_chunk_bytes",
             [](std::size_t bytes) { return std::exchange(chunk_bytes, bytes); });
  module.def("exchange", exchange_bytes);
  add_submodule(module, "graph", bind_graph);
  add_submodule(module, "io", bind_io);
  add_submodule(module, "generate", bind_generate);
  add_submodule(module, "solve", bind_solve);
  add_submodule(module, "items", bind_items);
  add_submodule(module, "likeness", bind_likeness);
  add_submodule(module, "around", bind_around);
  add_submodule(module, "model", bind_model);
  add_submodule(module, "spread", bind_spread);
}
