// Which chosen vertex has displaced each other one, for listed edges and for items alike.
#include "bindings/common.hpp"
#include "graph/local_graph.hpp"
#include "items/conflicts.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

// Of two claims the heavier wins, and then the one with the lower id.
struct Claim {
  Weight key = INT64_MIN;
  GlobalId id = -1;

  void raise_to(const Claim& other) {
    if (id < 0 || (other.id >= 0 && std::tie(other.key, id) > std::tie(key, other.id)))
      *this = other;
  }
};

Buffer<Claim> claims_of(const Array<bool>& chosen, const Array<Weight>& keys, GlobalId first,
                        std::size_t count) {
  if (chosen.size() != keys.size() || static_cast<std::size_t>(keys.size()) != count)
    throw std::length_error("one value for each vertex");
  Buffer<Claim> claims(count, Claim{});
  for (LocalId v = 0; v < count; ++v) {
    if (chosen.data()[v]) claims[v] = {keys.data()[v], first + v};
  }
  return claims;
}

py::array ids_of(const Buffer<Claim>& claims) {
  Buffer<GlobalId> ids;
  for (const Claim& claim : claims) ids.push_back(claim.id);
  return to_array(std::move(ids));
}

py::array heaviest_neighbours(CommHandle handle, const Csr& rows, const Array<bool>& chosen,
                              const Array<Weight>& keys) {
  return ids_of(collective(handle, [&](Communicator& comm) {
    const LocalGraph graph(comm, rows);
    Buffer<Claim> claims = claims_of(chosen, keys, graph.first(), graph.locals());
    claims.resize(graph.size());
    graph.update_ghosts(comm, claims);
    Buffer<Claim> best(graph.locals(), Claim{});
    for (LocalId v = 0; v < graph.locals(); ++v) {
      for (const LocalId u : graph.neighbours(v)) best[v].raise_to(claims[u]);
    }
    return best;
  }));
}

py::array heaviest_rivals(CommHandle handle, const Conflicts& conflicts, const Array<bool>& chosen,
                          const Array<Weight>& keys) {
  return ids_of(collective(handle, [&](Communicator& comm) {
    const GlobalId* starts = &conflicts.given().starts[comm.rank()];
    const Buffer<Claim> claims =
        conflicts.to_own(comm, claims_of(chosen, keys, starts[0], starts[1] - starts[0]));
    Buffer<Claim> best(claims.size(), Claim{});
    const auto shown = those_with(claims.size(), [&](LocalId v) { return claims[v].id >= 0; });
    conflicts.meet(comm, span_of(shown), claims,
                   [&](const Claim& claim, Span<const LocalId> rivals) {
                     for (const LocalId u : rivals) best[u].raise_to(claim);
                   });
    return conflicts.to_given(comm, best);
  }));
}

}  // namespace
}  // namespace disredu::bindings

void bind_around(py::module_& module) {
  using namespace disredu::bindings;
  module.def("heaviest_rivals", heaviest_neighbours).def("heaviest_rivals", heaviest_rivals);
}
