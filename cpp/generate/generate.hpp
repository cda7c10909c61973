#pragma once

#include <cstdint>

#include "comm/communicator.hpp"
#include "graph/csr.hpp"

namespace disredu {

// Each generator is collective, makes only this rank's rows, sorted and with weight 1, and gives
// the same graph on any number of ranks. It throws InputError if no such graph exists or fits.

// Exactly `edges` distinct edges, drawn uniformly.
Csr generate_gnm(Communicator& comm, GlobalId vertices, std::int64_t edges, std::uint64_t seed);

// Uniform points in the unit square, joined if nearer than `radius`. Ids follow a Z-order curve.
Csr generate_rgg2d(Communicator& comm, GlobalId vertices, double radius, std::uint64_t seed);

// The radius at which that many edges are expected.
double rgg2d_radius(GlobalId vertices, double edges);

// Points in a hyperbolic disc, joined if nearer than its radius, which is chosen so that `edges`
// are expected. Degrees follow a power law with the exponent `gamma`. Ids follow the angle.
Csr generate_rhg(Communicator& comm, GlobalId vertices, double edges, double gamma,
                 std::uint64_t seed);

// Collective. Uniform from `min` to `max`, and a function of the seed and the global id alone.
void draw_weights(Communicator& comm, Csr& graph, Weight min, Weight max, std::uint64_t seed);

// Throws InputError unless a graph of this size exists and fits that many ranks.
void require_feasible(GlobalId vertices, double edges, int ranks);

}  // namespace disredu
