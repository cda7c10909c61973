// Measurements for bench/. Each takes a whole graph that one rank holds.

#include <chrono>
#include <map>
#include <stdexcept>

#include "base/check.hpp"
#include "base/errors.hpp"
#include "base/tuning.hpp"
#include "bindings/solve.hpp"
#include "comm/simulator.hpp"
#include "graph/slices.hpp"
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

// Returns the verified weight, or the offset if `reduce_only`, the statistics and the bound. The
// times mean nothing.
py::tuple simulate_ranks(const Csr& whole, int ranks, const Options& options, bool reduce_only) {
  require_whole(whole);
  if (ranks < 1) throw InputError("a simulation needs at least one rank");
  const Distribution distribution = equal_load_ranges(whole, ranks);
  Solution solution;
  const auto program = [&](Communicator& comm) {
    const Csr rows = slice_of(whole, distribution, comm.rank());
    if (reduce_only) {
      solution.statistics = reduce(comm, rows, options).statistics;
      solution.weight = solution.statistics.kernel.offset;
      return;
    }
    Solution own = solve(comm, rows, options);
    const Verdict verdict = verify(comm, rows, own.chosen);
    if (verdict.conflict || verdict.free_vertex || verdict.weight != own.weight) {
      throw std::logic_error("the simulated solution failed verification");
    }
    solution = std::move(own);
  };
  {
    const py::gil_scoped_release unlocked;
    simulate(ranks, options.seed, program);
  }
  return py::make_tuple(solution.weight, to_dict(solution.statistics), solution.upper_bound);
}

// Each value that is not named becomes the usual one.
void tune(std::map<std::string, double> values) {
  for (Tunable& each : tunables()) {
    const auto given = values.extract(std::string(each.name));
    const double value = given ? given.mapped() : each.usual;
    if (std::isnan(value) || value < each.least || value > each.most)
      throw InputError(std::string(each.name) + " is out of its range");
    each.set(value);
  }
  if (!values.empty()) throw InputError("there is no tuning value " + values.begin()->first);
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
  module.def("tunables", [] {
    py::dict table;
    for (const Tunable& each : tunables())
      table[py::cast(each.name)] = py::make_tuple(each.usual, each.least, each.most, each.meaning);
    return table;
  });
  module.def("tune", tune);
  module.def("check_costly_invariants", [] { costly_checks_are_on = true; });
  module.def("sum_neighbour_weights", sum_neighbour_weights);
}

}  // namespace disredu::bindings
