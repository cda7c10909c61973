#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "base/buffer.hpp"
#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "base/types.hpp"
#include "comm/communicator.hpp"
#include "comm/mpi_transport.hpp"
#include "comm/solo_transport.hpp"
#include "comm/threads.hpp"

// Each fills the submodule of its name.
void bind_around(pybind11::module_& module);
void bind_generate(pybind11::module_& module);
void bind_graph(pybind11::module_& module);
void bind_io(pybind11::module_& module);
void bind_items(pybind11::module_& module);
void bind_likeness(pybind11::module_& module);
void bind_model(pybind11::module_& module);
void bind_solve(pybind11::module_& module);

namespace disredu::bindings {

// What comm.py2f() returns, or nothing for a single rank, which needs no MPI.
using CommHandle = std::optional<std::int64_t>;

// An argument that NumPy converts to contiguous T where it is not that already.
template <class T>
using Array = pybind11::array_t<T, pybind11::array::c_style | pybind11::array::forcecast>;

// Tests lower this to split small transfers the way that huge ones are split.
inline std::size_t chunk_bytes = Communicator::kDefaultChunkBytes;

// An exception of a callback or a signal handler. It interrupts the core on all ranks, and then is
// raised again on this one.
struct RaisedInPython : Interrupted {
  explicit RaisedInPython(pybind11::error_already_set raised) : error(std::move(raised)) {}
  pybind11::error_already_set error;
};

// Runs `body` with the GIL.
template <class Body>
auto in_python(Body&& body) {
  const pybind11::gil_scoped_acquire locked;
  try {
    return body();
  } catch (const pybind11::error_already_set& error) {
    throw RaisedInPython(error);
  }
}

// Runs Python's signal handlers.
void check_signals();

// Collective. Returns body(Communicator&), run without the GIL. If it throws on any rank, all
// ranks throw the same error and the caller's communicator stays usable.
template <class Body>
auto collective(CommHandle handle, Body&& body) {
  const pybind11::gil_scoped_release unlocked;
  claim_thread_variables();
  const std::unique_ptr<Transport> transport =
      handle ? open_mpi_transport(*handle) : std::make_unique<SoloTransport>();
  Communicator comm(*transport, chunk_bytes);
  const InterruptScope signals(check_signals);
  return comm.guarded([&] { return body(comm); });
}

// Hands the buffer to NumPy without a copy.
template <class T>
pybind11::array_t<T> to_array(Buffer<T> items) {
  auto owned = std::make_unique<Buffer<T>>(std::move(items));
  const pybind11::capsule owner(owned.get(), [](void* p) { delete static_cast<Buffer<T>*>(p); });
  const Buffer<T>* kept = owned.release();
  return pybind11::array_t<T>(static_cast<pybind11::ssize_t>(kept->size()), kept->data(), owner);
}

// A copy. Needs no GIL, so call it inside collective(), where running out of memory is agreed on.
template <class T>
Buffer<T> to_buffer(const Array<T>& array) {
  return Buffer<T>(array.data(), array.data() + array.size());
}

template <class T>
Span<const T> view_of(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

inline pybind11::array_t<bool> to_bools(const Mask& mask) {
  pybind11::array_t<bool> bools(static_cast<pybind11::ssize_t>(mask.size()));
  std::copy(mask.begin(), mask.end(), reinterpret_cast<std::uint8_t*>(bools.mutable_data()));
  return bools;
}

inline Mask to_mask(const Array<bool>& array) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(array.data());
  return {bytes, bytes + array.size()};
}

}  // namespace disredu::bindings
