#include "base/interrupt.hpp"
#include "partition/placement.hpp"
#include "solve/clique_search.hpp"
#include "solve/problem.hpp"
#include "solve/threaded.hpp"

namespace disredu {
namespace {

// Then the complement is no larger than the graph.
bool is_dense(Communicator& comm, const Csr& rows) {
  const auto vertices = static_cast<double>(rows.distribution.total());
  return 2 * static_cast<double>(comm.sum(rows.arcs())) >= vertices * (vertices - 1);
}

Csr complement_of(const Csr& rows, int rank) {
  const GlobalId vertices = rows.distribution.total();
  Csr complement{rows.distribution, {0}, ids_for(vertices), rows.weights};
  Mask is_left_out(vertices);
  const auto fill = [&](const auto& edges, auto& others) {
    others.reserve((rows.vertices() * (vertices - 1)) - rows.arcs());
    for (LocalId v = 0; v < rows.vertices(); ++v) {
      check_interrupt();
      std::fill(is_left_out.begin(), is_left_out.end(), 0);
      is_left_out[rows.distribution.starts[rank] + v] = 1;
      for (EdgeId e = rows.offsets[v]; e < rows.offsets[v + 1]; ++e) is_left_out[edges[e]] = 1;
      for (GlobalId u = 0; u < vertices; ++u) {
        if (!is_left_out[u]) others.push_back(u);
      }
      complement.offsets.push_back(static_cast<EdgeId>(others.size()));
    }
  };
  std::visit(fill, rows.neighbours, complement.neighbours);
  return complement;
}

Solution solve_complement(Run& run, const Problem& problem) {
  const Csr complement = complement_of(problem.rows(), run.comm.rank());
  const double before = run.finish().seconds;
  Options options = run.options;
  if (auto& limit = options.time_limit_seconds) *limit = std::max(*limit - before, 0.0);
  Hooks hooks = run.hooks;
  if (hooks.checkpoint) {
    hooks.checkpoint = [&](const Mask& chosen, Weight weight) {
      run.hooks.checkpoint(problem.answer(chosen), weight);
    };
  }
  Solution solution = solve(run.comm, complement, options, hooks, problem.hints());
  solution.chosen = problem.answer(std::move(solution.chosen));
  solution.statistics.seconds += before;
  solution.statistics.phase_seconds[static_cast<std::size_t>(Phase::kSetup)] += before;
  return solution;
}

Solution search_neighbourhoods(Run& run, const Problem& problem) {
  Communicator& comm = run.comm;
  const Hints& hints = problem.hints();
  Pipeline input(comm, problem.rows());
  // A starting clique belongs to the problem's rows.
  if (hints.blocks && !hints.initial) {
    input.advance(redistribute(comm, input.graph(), *hints.blocks));
  } else if (run.options.rebalance && !hints.initial) {
    rebalance(comm, input);
  }
  const LocalGraph& graph = input.graph();
  const Tally arcs = comm.reduce({{graph.rows().arcs(), graph.cut_arcs()}});
  run.statistics.kernel = {graph.rows().distribution.total(), arcs.sum[0] / 2, 0};
  run.statistics.cut_edges = arcs.sum[1] / 2;

  Solution solution;
  CliqueSearch search(run, graph, hints.initial.value_or(Mask()));
  Reporter reporter(run, search.weight(), solution.history);
  const auto fetch = [&] {
    return std::pair(problem.answer(input.lift(search.best())), search.weight());
  };
  search.run([&](double seconds) {
    return reporter.observe(search.weight(), search.bound(), seconds, fetch);
  });
  std::tie(solution.chosen, solution.weight) = fetch();
  solution.upper_bound = search.bound();
  solution.statistics = run.finish();
  return solution;
}

}  // namespace

Solution solve_clique(Communicator& comm, const Csr& graph, const Options& options,
                      const Hooks& hooks, const Hints& hints) {
  if (options.threads != 1)
    return solve_on_threads(solve_clique, comm, graph, options, hooks, hints);
  Run run(comm, options, hooks, /*may_give_up=*/true);
  const Problem problem(comm, graph, hints, Wanted::kClique);
  return is_dense(comm, problem.rows()) ? solve_complement(run, problem)
                                        : search_neighbourhoods(run, problem);
}

}  // namespace disredu
