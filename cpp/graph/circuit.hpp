#pragma once

#include "graph/stage.hpp"

namespace disredu {

// How to lift a kernel's sets, in a form that does not depend on ranks. Each rank holds consecutive
// gates, and a wire for each of its input vertices. Gate i is the source kernel vertices + i.
struct Circuit {
  Lists<Wire> gates;
  Wires outputs;
};

// Both are collective. `kernel` says which rank holds which of the kernel's vertices.

Circuit circuit_of(Communicator& comm, const Stages& stages, const Distribution& kernel);

// Throws InputError if a wire has no source. So does lifting, if gates form a circle.
std::unique_ptr<Stage> stage_of(Communicator& comm, Circuit circuit, const Distribution& kernel);

}  // namespace disredu
