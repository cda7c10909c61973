#include "solve/solve.hpp"

#include <string>

#include "base/errors.hpp"
#include "solve/greedy.hpp"
#include "solve/pipeline.hpp"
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

// This rank's share of a run's statistics.
struct Share {
  Counters counters;
  std::array<double, kPhaseNames.size()> phase_seconds;
  double seconds;
  Traffic traffic;
  std::int64_t work;
  std::int64_t regrouped;
  bool stopped;
};

template <class Array, class Merge>
void merge_each(Array& into, const Array& from, Merge merge) {
  std::transform(into.begin(), into.end(), from.begin(), into.begin(), merge);
}

void add_shares(Communicator& comm, const Share& mine, Statistics& total) {
  for (const Share& share : comm.all_gather(mine)) {
    merge_each(total.counters.applied, share.counters.applied, std::plus<>());
    merge_each(total.counters.removed, share.counters.removed, std::plus<>());
    merge_each(total.counters.events, share.counters.events, std::plus<>());
    if (share.seconds > total.seconds) {
      total.seconds = share.seconds;
      total.phase_seconds = share.phase_seconds;
    }
    total.rounds = std::max(total.rounds, share.traffic.rounds);
    total.messages += share.traffic.messages;
    total.bytes += share.traffic.bytes;
    total.busiest_bytes = std::max(total.busiest_bytes, share.traffic.bytes);
    total.busiest_work = std::max(total.busiest_work, share.work);
    total.largest_regrouped_share = std::max(total.largest_regrouped_share, share.regrouped);
    total.stopped = total.stopped || share.stopped;
  }
}

// What solve() and reduce() share: the clock, the input in local ids, and the statistics.
struct Run {
  Run(Communicator& communicator, const Csr& graph, const Options& options, const Hooks& hooks,
      const Hints& hints)
      : comm(communicator),
        traffic_before(comm.traffic()),
        monitor(options, hooks),
        input(comm, graph),
        pipeline(comm, input, options, monitor) {
    monitor.set_vertices_left(graph.distribution.total());
    pipeline.place(hooks, hints);
    const Tally arcs = comm.reduce({{graph.arcs(), pipeline.graph().cut_arcs()}});
    statistics.kernel = {graph.distribution.total(), arcs.sum[0] / 2, 0};
    statistics.cut_edges = arcs.sum[1] / 2;
  }

  Statistics finish() {
    monitor.enter(Phase::kLift);
    const Traffic& now = comm.traffic();
    const Traffic traffic = {now.rounds - traffic_before.rounds,
                             now.messages - traffic_before.messages,
                             now.bytes - traffic_before.bytes};
    add_shares(comm,
               {pipeline.counters, monitor.phase_seconds(), monitor.seconds(), traffic,
                pipeline.work, pipeline.largest_regrouped_share, monitor.stopped()},
               statistics);
    return statistics;
  }

  Communicator& comm;
  Traffic traffic_before;
  Monitor monitor;
  LocalGraph input;
  Pipeline pipeline;
  Statistics statistics;
};

bool has_zero_weight(Communicator& comm, const Csr& graph) {
  return comm.any(std::find(graph.weights.begin(), graph.weights.end(), 0) != graph.weights.end());
}

// The caller's starting solution, made maximal, if that is heavier.
void keep_better(Run& run, const Pace& pace, Mask initial, Solution& solution) {
  const Csr& graph = run.input.rows();
  for (LocalId v = 0; v < graph.vertices(); ++v) {
    initial[v] = initial[v] != 0 && graph.weights[v] >= 0 ? 1 : 0;
  }
  extend_greedily(run.comm, run.input, pace, initial);
  const Weight weight = weight_of(run.comm, graph, initial);
  if (weight <= solution.weight) return;
  solution.chosen = std::move(initial);
  solution.weight = weight;
}

}  // namespace

Solution solve(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
               const Hints& hints) {
  check(options);
  if (hints.initial) require_independent(comm, graph, *hints.initial, "the starting solution");
  Run run(comm, graph, options, hooks, hints);
  Pipeline& pipeline = run.pipeline;
  const Pace pace = pace_of(options);
  Solution solution;
  Mask chosen;

  const bool reduces = options.method != Method::kGreedy;
  if (reduces) run.statistics.kernel = pipeline.reduce();
  const bool is_solved = run.statistics.kernel.vertices == 0;
  if (is_solved) solution.upper_bound = run.statistics.kernel.offset;
  if (reduces && (is_solved || options.method != Method::kReduceAndGreedy)) {
    if (!is_solved) pipeline.peel();
    pipeline.close_empty();
  } else {
    if (reduces) pipeline.close();
    run.monitor.enter(Phase::kGreedy);
    pipeline.work += extend_greedily(comm, pipeline.graph(), pace, chosen);
  }

  run.monitor.enter(Phase::kLift);
  solution.chosen = pipeline.lift(std::move(chosen));
  // An optimal set can only lack vertices of weight 0.
  if (reduces && (!is_solved || has_zero_weight(comm, graph))) {
    pipeline.work += extend_greedily(comm, run.input, pace, solution.chosen);
  }
  solution.weight = weight_of(comm, graph, solution.chosen);
  if (hints.initial) keep_better(run, pace, *hints.initial, solution);
  solution.statistics = run.finish();
  return solution;
}

Reduction reduce(Communicator& comm, const Csr& graph, const Options& options, const Hooks& hooks,
                 const Hints& hints) {
  check(options);
  Run run(comm, graph, options, hooks, hints);
  run.statistics.kernel = run.pipeline.reduce();
  run.pipeline.close();
  return {run.pipeline.take_rows(), run.finish(), run.pipeline.stages()};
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
