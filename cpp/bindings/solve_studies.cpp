// Measurements for bench/. Each takes a whole graph that one rank holds.

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <type_traits>

#include "base/errors.hpp"
#include "bindings/solve.hpp"
#include "comm/simulator.hpp"
#include "graph/verify.hpp"
#include "solve/solve.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

void require_whole(const Csr& graph) {
  if (graph.distribution.starts.size() != 2) {
    throw InputError("a study needs the whole graph on one rank; load it with MPI.COMM_SELF");
  }
}

Distribution equal_edge_ranges(const Csr& whole, int ranks) {
  Distribution distribution;
  for (int rank = 0; rank < ranks; ++rank) {
    const auto start =
        std::lower_bound(whole.offsets.begin(), whole.offsets.end(), whole.arcs() * rank / ranks);
    distribution.starts.push_back(start - whole.offsets.begin());
  }
  distribution.starts.push_back(whole.vertices());
  return distribution;
}

Csr rows_of(const Csr& whole, const Distribution& distribution, int rank) {
  const GlobalId first = distribution.starts[rank];
  const GlobalId last = distribution.starts[rank + 1];
  Csr rows;
  rows.distribution = distribution;
  rows.weights.assign(whole.weights.begin() + first, whole.weights.begin() + last);
  for (GlobalId v = first; v < last; ++v) {
    rows.offsets.push_back(whole.offsets[v + 1] - whole.offsets[first]);
  }
  std::visit(
      [&](const auto& ids) {
        rows.neighbours = std::decay_t<decltype(ids)>(ids.begin() + whole.offsets[first],
                                                      ids.begin() + whole.offsets[last]);
      },
      whole.neighbours);
  return rows;
}

// Returns the verified weight, or the offset if `reduce_only`, and the statistics.
py::tuple simulate_ranks(const Csr& whole, int ranks, const Options& options, bool reduce_only) {
  require_whole(whole);
  if (ranks < 1) throw InputError("a simulation needs at least one rank");
  const Distribution distribution = equal_edge_ranges(whole, ranks);
  Weight weight = 0;
  Statistics statistics;
  {
    const py::gil_scoped_release unlocked;
    simulate(ranks, options.seed, [&](Communicator& comm) {
      const Csr rows = rows_of(whole, distribution, comm.rank());
      if (reduce_only) {
        statistics = reduce(comm, rows, options).statistics;
        weight = statistics.kernel.offset;
        return;
      }
      const Solution solution = solve(comm, rows, options);
      const Verdict verdict = verify(comm, rows, solution.chosen);
      if (verdict.conflict || verdict.free_vertex || verdict.weight != solution.weight) {
        throw std::logic_error("the simulated solution failed verification");
      }
      weight = verdict.weight;
      statistics = solution.statistics;
    });
  }
  return py::make_tuple(weight, to_dict(statistics));
}

// The least that any reducer must do. Returns each vertex's sum, and the seconds taken.
py::tuple sum_neighbour_weights(const Csr& whole) {
  require_whole(whole);
  const auto started = std::chrono::steady_clock::now();
  Buffer<Weight> sums(whole.vertices());
  std::visit(
      [&](const auto& ids) {
        for (LocalId v = 0; v < whole.vertices(); ++v) {
          Weight sum = 0;
          for (EdgeId e = whole.offsets[v]; e < whole.offsets[v + 1]; ++e) {
            sum += whole.weights[ids[e]];
          }
          sums[v] = sum;
        }
      },
      whole.neighbours);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  return py::make_tuple(to_array(std::move(sums)), taken.count());
}

}  // namespace

void bind_studies(py::module_& module) {
  module.def("simulate", simulate_ranks);
  module.def("sum_neighbour_weights", sum_neighbour_weights);
}

}  // namespace disredu::bindings
