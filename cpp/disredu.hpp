#pragma once

// All that a program needs to build a graph, solve it on MPI ranks, and check the answer.
#include "base/errors.hpp"
#include "comm/mpi_transport.hpp"
#include "comm/solo_transport.hpp"
#include "graph/build.hpp"
#include "graph/verify.hpp"
#include "model/model.hpp"
#include "spread/spread.hpp"
