#include "solve/solve.hpp"

#include <numeric>

#include "construct/greedy.hpp"
#include "solve/auto.hpp"
#include "solve/problem.hpp"
#include "solve/quick.hpp"
#include "solve/threaded.hpp"

namespace disredu {
namespace {

void distribute(Run& run, const Problem& problem, Pipeline& input) {
  const Options& options = run.options;
  run.monitor.set_vertices_left(problem.rows().distribution.total());
  // Greedy would be done before the move is, and the hints belong to the problem's rows.
  const Hints& hints = problem.hints();
  const bool uses_groups = hints.groups && options.method == Method::kAuto;
  if (!options.regroup || options.partition || options.method == Method::kGreedy || hints.blocks ||
      hints.initial || uses_groups)
    return;
  run.monitor.enter(Phase::kRegroup);
  run.attempt([&] {
    run.add(regroup_input(run.comm, input, options,
                          run.audit() != nullptr ? 0.0 : options.time_limit_seconds));
  });
  run.monitor.enter(Phase::kSetup);
}

// What stands if there is no time to reduce.
void describe_unreduced(Run& run, const Csr& given, const LocalGraph& input) {
  const Buffer<Weight>& weights = input.rows().weights;
  const Tally total =
      run.comm.reduce({{given.arcs(), input.cut_arcs(),
                        std::accumulate(weights.begin(), weights.end(), Weight{0})}});
  run.statistics.kernel = {given.distribution.total(), total.sum[0] / 2, 0};
  run.statistics.cut_edges = total.sum[1] / 2;
  if (run.options.method == Method::kAuto) run.tighten("total_weight", total.sum[2]);
}

}  // namespace

Solution solve(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
               const Hints& hints) {
  if (options.threads != 1) return solve_on_threads(solve, comm, graph, options, hooks, hints);
  Run run(comm, options, hooks);
  const Problem problem(comm, graph, hints);
  const Hints& own = problem.hints();
  if (own.optimum) run.begin_audit(problem.rows().weights, *own.optimum);
  Pipeline input(comm, problem.rows());
  if (options.method != Method::kGreedy) reserve_time(run, input);
  bool is_over = false;
  run.with_grace([&] {
    distribute(run, problem, input);
    is_over = run.weight() > kNoSet && run.should_stop();
  });
  if (const std::size_t moves = input.stages().count(); moves > 0) {
    if (run.weight() > kNoSet)
      run.offer("greedy", {input.stages().carry(comm, run.best(), 0, moves), run.weight()});
    reserve_time(run, input);
  }
  run.to_caller = [&](Mask chosen) { return problem.answer(input.lift(std::move(chosen))); };

  describe_unreduced(run, graph, input.graph());
  if (own.initial) run.offer("initial", completed(run, input.graph(), *own.initial));
  if (is_over) return run.finish();
  if (options.method == Method::kAuto) {
    search(run, input.graph(), own);
  } else {
    find_set(run, input.graph(), own.blocks);
  }
  return run.finish();
}

Reduction reduce(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
                 const Hints& hints) {
  if (options.threads != 1) return reduce_on_threads(comm, graph, options, hooks, hints);
  Run run(comm, options, hooks, /*may_give_up=*/false);
  Problem problem(comm, graph, hints);
  Pipeline input(comm, problem.rows());
  distribute(run, problem, input);

  Kernelizer kernelizer(run, input.graph(), NextPhase::kOther);
  kernelizer.place(problem.hints().blocks);
  kernelizer.reduce();
  run.statistics.kernel = kernelizer.size();
  kernelizer.close();

  auto stages = std::make_shared<Stages>(problem.take_stages());
  stages->append(input.take_stages());
  stages->append(kernelizer.pipeline().take_stages());
  return {kernelizer.pipeline().take_rows(), run.figures(), std::move(stages)};
}

Solution lift(Communicator& comm, const Csr& graph, const Reduction& reduction,
              const Mask& kernel_chosen) {
  require_independent(comm, reduction.kernel, kernel_chosen, "the kernel's solution");
  const Watcher nobody;
  const Monitor clock(std::nullopt, nobody);
  Solution solution;
  Mask chosen = kernel_chosen;
  for (std::uint8_t& value : chosen) value = value != 0 ? 1 : 0;
  solution.chosen = reduction.stages->lift(comm, std::move(chosen));
  extend_greedily(comm, LocalGraph(comm, graph), Pace{}, solution.chosen);
  solution.weight = comm.sum(std::inner_product(graph.weights.begin(), graph.weights.end(),
                                                solution.chosen.begin(), Weight{0}));
  solution.statistics = reduction.statistics;
  const KernelSize& kernel = reduction.statistics.kernel;
  if (kernel.vertices == 0) solution.upper_bound = kernel.offset;

  const double seconds = slowest(comm, clock.seconds());
  solution.statistics.seconds += seconds;
  solution.statistics.phase_seconds[static_cast<std::size_t>(Phase::kLift)] += seconds;
  return solution;
}

}  // namespace disredu
