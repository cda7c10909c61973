#include "solve/solve.hpp"

#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "solve/auto.hpp"
#include "solve/greedy.hpp"
#include "solve/run.hpp"
#include "solve/verify.hpp"

namespace disredu {
namespace {

constexpr double kNanosecondsPerSecond = 1e9;

void check(const Options& options) {
  const auto require = [](bool holds, const std::string& complaint) {
    if (!holds) throw InputError(complaint);
  };
  require(options.subproblem_size >= 0 && options.subproblem_size <= kMaxSubproblemSize,
          "the subproblem size must be from 0 to " + std::to_string(kMaxSubproblemSize));
  require(options.buffer_bytes >= 1 && options.buffer_bytes <= kMaxBufferBytes,
          "the buffer threshold must be from 1 to " + std::to_string(kMaxBufferBytes) + " bytes");
  require(
      options.search_budget.value_or(0) >= 0 && options.search_budget.value_or(0) <= kMaxWeightSum,
      "the search budget must be from 0 to 2^62 - 1");
  require(options.regroup_limit.value_or(1) >= 1, "the regroup limit must be at least 1");
  require(options.imbalance >= 0 && options.imbalance <= 1, "the imbalance must be from 0 to 1");
  require(options.poll_interval >= 1 && options.poll_interval <= kMaxArcsPerRank,
          "the poll interval must be from 1 to " + std::to_string(kMaxArcsPerRank));
}

void require_independent(Communicator& comm, const Csr& graph, const Mask& chosen,
                         const std::string& what) {
  if (const std::optional<Edge> edge = verify(comm, graph, chosen).conflict) {
    throw InputError(what + " is not independent: it has both ends of the edge between vertices " +
                     std::to_string(edge->from) + " and " + std::to_string(edge->to) +
                     " (counting from 0)");
  }
}

Weight weight_of(Communicator& comm, const Csr& graph, const Mask& chosen) {
  Weight weight = 0;
  for (LocalId v = 0; v < graph.vertices(); ++v) weight += chosen[v] * graph.weights[v];
  return comm.sum(weight);
}

bool has_zero_weight(Communicator& comm, const Csr& graph) {
  return comm.any(std::find(graph.weights.begin(), graph.weights.end(), 0) != graph.weights.end());
}

Solution completed(Run& run, Mask initial) {
  const Csr& graph = run.input.rows();
  for (LocalId v = 0; v < graph.vertices(); ++v) {
    initial[v] = initial[v] != 0 && graph.weights[v] >= 0 ? 1 : 0;
  }
  run.make_maximal(initial);
  Solution solution;
  solution.weight = weight_of(run.comm, graph, initial);
  solution.chosen = std::move(initial);
  return solution;
}

Mask solve_greedily(Run& run) {
  run.monitor.enter(Phase::kGreedy);
  Mask chosen;
  run.pipeline.work +=
      extend_greedily(run.comm, run.pipeline.graph(), pace_of(run.options), chosen);
  run.monitor.enter(Phase::kLift);
  return run.pipeline.lift(std::move(chosen));
}

void reduce_and_solve(Run& run, const Solution* initial, Solution& solution) {
  Pipeline& pipeline = run.pipeline;
  const Method method = run.options.method;
  run.statistics.kernel = pipeline.reduce();
  const bool is_solved = run.statistics.kernel.vertices == 0;
  if (is_solved) solution.upper_bound = run.statistics.kernel.offset;
  if (is_solved || method == Method::kReduceAndPeel) {
    if (!is_solved) pipeline.peel();
    run.monitor.enter(Phase::kLift);
    pipeline.close_empty();
    solution.chosen = pipeline.lift({});
  } else if (method == Method::kReduceAndGreedy) {
    pipeline.close();
    solution.chosen = solve_greedily(run);
  } else if (run.comm.any(run.monitor.should_stop())) {
    // Setting up a search takes several times as long as greedy.
    pipeline.close();
    const Buffer<Weight>& weights = pipeline.graph().rows().weights;
    solution.upper_bound = run.statistics.kernel.offset +
                           run.comm.sum(std::accumulate(weights.begin(), weights.end(), Weight{0}));
    solution.chosen = solve_greedily(run);
  } else {
    pipeline.close();
    search_kernel(run, initial, solution);
  }
  // An optimal set can only lack vertices of weight 0.
  if (!is_solved || has_zero_weight(run.comm, run.input.rows())) run.make_maximal(solution.chosen);
}

}  // namespace

Solution solve(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
               const Hints& hints) {
  check(options);
  if (hints.initial) require_independent(comm, graph, *hints.initial, "the starting solution");
  Run run(comm, graph, options, hooks, hints);
  std::optional<Solution> initial;
  if (hints.initial) initial = completed(run, *hints.initial);

  Solution solution;
  if (options.method == Method::kGreedy) {
    solution.chosen = solve_greedily(run);
  } else {
    reduce_and_solve(run, initial ? &*initial : nullptr, solution);
  }
  solution.chosen = run.to_caller(std::move(solution.chosen));
  solution.weight = weight_of(comm, graph, solution.chosen);
  if (initial && initial->weight > solution.weight) {
    solution.chosen = std::move(initial->chosen);
    solution.weight = initial->weight;
  }
  solution.statistics = run.finish();
  if (options.method == Method::kAuto) {
    solution.history.push_back({solution.statistics.seconds, solution.weight});
  }
  return solution;
}

Reduction reduce(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
                 const Hints& hints) {
  check(options);
  Run run(comm, graph, options, hooks, hints);
  run.statistics.kernel = run.pipeline.reduce();
  run.pipeline.close();
  Statistics statistics = run.finish();
  if (run.regrouped) run.pipeline.stages()->push_front(std::move(run.regrouped->way_back));
  return {run.pipeline.take_rows(), statistics, run.pipeline.stages()};
}

Solution lift(Communicator& comm, const Csr& graph, const Reduction& reduction,
              const Mask& kernel_chosen) {
  require_independent(comm, reduction.kernel, kernel_chosen, "the kernel's solution");
  const Hooks no_hooks;
  const Monitor clock(Options{}, no_hooks);
  Solution solution;
  solution.chosen = reduction.stages->lift(comm, kernel_chosen);
  extend_greedily(comm, LocalGraph(comm, graph), Pace{}, solution.chosen);
  solution.weight = weight_of(comm, graph, solution.chosen);
  solution.statistics = reduction.statistics;
  const KernelSize& kernel = reduction.statistics.kernel;
  if (kernel.vertices == 0) solution.upper_bound = kernel.offset;

  const auto nanoseconds = static_cast<std::int64_t>(clock.seconds() * kNanosecondsPerSecond);
  const double seconds = static_cast<double>(comm.max(nanoseconds)) / kNanosecondsPerSecond;
  solution.statistics.seconds += seconds;
  solution.statistics.phase_seconds[static_cast<std::size_t>(Phase::kLift)] += seconds;
  return solution;
}

}  // namespace disredu
