#pragma once

#include <cstdint>
#include <memory>

#include "comm/transport.hpp"

namespace disredu {

// Whether the MPI library that this code is linked to is running.
bool mpi_is_running();

// Collective, as is the destructor: hold the result on the stack for the length of one call.
// Works on a duplicate of the communicator with this Fortran handle.
std::unique_ptr<Transport> open_mpi_transport(std::int64_t fortran_handle);

}  // namespace disredu
