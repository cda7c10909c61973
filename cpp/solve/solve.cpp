#include "solve/solve.hpp"

#include <numeric>

#include "construct/greedy.hpp"
#include "solve/auto.hpp"
#include "solve/peeling.hpp"
#include "solve/threaded.hpp"

namespace disredu {
namespace {

void distribute(Run& run, const Problem& problem, Pipeline& input, bool reduces) {
  const Options& options = run.options;
  run.monitor.set_vertices_left(problem.rows().distribution.total());
  // Greedy would be done before the move is, and the hints belong to the problem's rows.
  const Hints& hints = problem.hints();
  const bool uses_groups = hints.groups && options.method == Method::kAuto;
  if (!options.regroup || options.partition || !reduces || hints.blocks || hints.initial ||
      uses_groups)
    return;
  run.monitor.enter(Phase::kRegroup);
  run.add(regroup_input(run.comm, input, options));
  run.monitor.enter(Phase::kSetup);
}

Mask solve_greedily(Run& run, Pipeline& pipeline) {
  run.monitor.enter(Phase::kGreedy);
  Mask chosen;
  run.comm.count_work(extend_greedily(run.comm, pipeline.graph(), run.options, chosen));
  run.monitor.enter(Phase::kLift);
  return pipeline.lift(std::move(chosen));
}

// Returns a set over the input, which may still lack maximality.
Mask solve_kernel(Run& run, Kernelizer& kernelizer, Answers& answers, const Candidate* initial,
                  Solution& solution) {
  const Method method = run.options.method;
  Pipeline& pipeline = kernelizer.pipeline();
  if (kernelizer.size().vertices == 0) return peel_to_the_end(run, kernelizer);
  run.credit.finder = method == Method::kReduceAndPeel ? "reduce_and_peel" : "greedy";
  if (method == Method::kReduceAndPeel) return peel_to_the_end(run, kernelizer);
  kernelizer.close();
  if (!run.attempt([&] { pipeline.graph(); })) {
    kernelizer.discard();
    return pipeline.lift_nothing();
  }
  // Setting up a search takes several times as long as greedy.
  if (method == Method::kReduceAndGreedy || run.should_stop()) return solve_greedily(run, pipeline);
  return search_kernel(run, kernelizer, answers, initial, solution);
}

// The set, and whether it is known to be maximal.
std::pair<Mask, bool> find_set(Run& run, Answers& answers, const Candidate* initial,
                               Solution& solution) {
  const Method method = run.options.method;
  const std::optional<Blocks>& blocks = answers.problem().hints().blocks;
  Kernelizer kernelizer(run, answers.graph(),
                        method == Method::kAuto            ? NextPhase::kSearch
                        : method == Method::kReduceAndPeel ? NextPhase::kPeeling
                                                           : NextPhase::kOther);
  if (method == Method::kGreedy) {
    kernelizer.place(blocks);
    return {solve_greedily(run, kernelizer.pipeline()), true};
  }
  run.attempt([&] { kernelizer.place(blocks); });
  kernelizer.reduce();
  run.statistics.kernel = kernelizer.size();
  if (method == Method::kReduceAndPeel && run.options.regroup) kernelizer.solve_tiny_kernel();
  const bool is_solved = kernelizer.size().vertices == 0;
  if (is_solved || method == Method::kAuto) solution.upper_bound = kernelizer.bound();
  return {solve_kernel(run, kernelizer, answers, initial, solution), is_solved};
}

// What stands if there is no time to reduce.
void describe_unreduced(Run& run, const Csr& given, const LocalGraph& input, Solution& solution) {
  const Buffer<Weight>& weights = input.rows().weights;
  const Tally total =
      run.comm.reduce({{given.arcs(), input.cut_arcs(),
                        std::accumulate(weights.begin(), weights.end(), Weight{0})}});
  run.statistics.kernel = {given.distribution.total(), total.sum[0] / 2, 0};
  run.statistics.cut_edges = total.sum[1] / 2;
  if (run.options.method == Method::kAuto) solution.upper_bound = total.sum[2];
}

void keep_heavier(std::optional<Candidate>& best, std::optional<Candidate> other) {
  if (other && (!best || other->weight > best->weight)) best = std::move(other);
}

}  // namespace

Solution solve(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
               const Hints& hints) {
  if (options.threads != 1) return solve_on_threads(solve, comm, graph, options, hooks, hints);
  const bool reduces = options.method != Method::kGreedy;
  Run run(comm, options, hooks, /*may_give_up=*/true);
  const Problem problem(comm, graph, hints);
  if (problem.hints().optimum) run.begin_audit(problem.rows(), *problem.hints().optimum);
  Pipeline input(comm, problem.rows());
  // A checkpoint is verified on the caller's rows.
  if (hints.expendable == &problem.rows() && !hooks.checkpoint)
    input.may_consume(*hints.expendable);
  distribute(run, problem, input, reduces);

  Solution solution;
  Answers answers(run, problem, input);
  describe_unreduced(run, graph, answers.graph(), solution);
  std::optional<Candidate> initial;
  if (problem.hints().initial) initial = answers.completed(*problem.hints().initial);
  if (initial) run.note({0, "initial", initial->weight, /*is_bound=*/false});
  std::optional<Candidate> stopgap = reduces ? answers.reserve_time() : std::nullopt;
  std::optional<Candidate> best;
  if (!stopgap || !run.should_stop()) {
    // Completing a set takes memory, so the kernel's is given back first.
    auto [chosen, is_maximal] = find_set(run, answers, initial ? &*initial : nullptr, solution);
    best = is_maximal ? answers.weighed(std::move(chosen)) : answers.completed(std::move(chosen));
  }
  keep_heavier(best, std::move(initial));
  if (stopgap && (!best || stopgap->weight > best->weight)) run.credit.finder = "greedy";
  keep_heavier(best, std::move(stopgap));
  run.note(slowest(comm, run.monitor.seconds()), best->weight, solution.upper_bound);

  solution.weight = best->weight;
  solution.chosen = answers.to_caller(std::move(*best));
  solution.statistics = run.finish();
  if (options.method == Method::kAuto) {
    solution.history.push_back({solution.statistics.seconds, solution.weight});
  }
  return solution;
}

Reduction reduce(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
                 const Hints& hints) {
  if (options.threads != 1) return reduce_on_threads(comm, graph, options, hooks, hints);
  Run run(comm, options, hooks, /*may_give_up=*/false);
  Problem problem(comm, graph, hints);
  Pipeline input(comm, problem.rows());
  distribute(run, problem, input, options.method != Method::kGreedy);

  Kernelizer kernelizer(run, input.graph(), NextPhase::kOther);
  kernelizer.place(problem.hints().blocks);
  kernelizer.reduce();
  run.statistics.kernel = kernelizer.size();
  kernelizer.close();

  auto stages = std::make_shared<Stages>(problem.take_stages());
  stages->append(input.take_stages());
  stages->append(kernelizer.pipeline().take_stages());
  return {kernelizer.pipeline().take_rows(), run.finish(), std::move(stages)};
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
