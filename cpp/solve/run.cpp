#include "solve/run.hpp"

#include "solve/greedy.hpp"

namespace disredu {
namespace {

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

void add_shares(Communicator& comm, const Share& mine, Statistics& total) {
  for (const Share& share : comm.all_gather(mine)) {
    total.counters += share.counters;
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

std::optional<Redistributed> regroup_early(Communicator& comm, const Csr& graph,
                                           const Options& options, const Hints& hints,
                                           Monitor& monitor) {
  // Greedy would be done before the move is, and the hints belong to the caller's rows.
  if (!options.regroup || options.partition || options.method == Method::kGreedy || hints.blocks ||
      hints.initial || comm.size() == 1) {
    return std::nullopt;
  }
  monitor.enter(Phase::kRegroup);
  std::optional<Redistributed> moved = regroup_input(comm, graph, options);
  monitor.enter(Phase::kSetup);
  return moved;
}

}  // namespace

Run::Run(Communicator& communicator, const Csr& graph, const Options& run_options,
         const Hooks& run_hooks, const Hints& hints)
    : comm(communicator),
      rows(graph),
      options(run_options),
      hooks(run_hooks),
      traffic_before(comm.traffic()),
      monitor(options, hooks),
      regrouped(regroup_early(comm, graph, options, hints, monitor)),
      input(regrouped ? LocalGraph(comm, regrouped->rows, LocalGraph::Consume{})
                      : LocalGraph(comm, graph)),
      pipeline(comm, input, options, monitor) {
  monitor.set_vertices_left(graph.distribution.total());
  if (regrouped && comm.rank() == 0) ++pipeline.counters[Event::kRegrouping];
  pipeline.place(hooks, hints);
  const Tally arcs = comm.reduce({{graph.arcs(), pipeline.graph().cut_arcs()}});
  statistics.kernel = {graph.distribution.total(), arcs.sum[0] / 2, 0};
  statistics.cut_edges = arcs.sum[1] / 2;
}

void Run::make_maximal(Mask& chosen) {
  pipeline.work += extend_greedily(comm, input, pace_of(options), chosen);
}

Mask Run::to_caller(Mask chosen) const {
  return regrouped ? regrouped->way_back->lift(comm, chosen) : std::move(chosen);
}

Statistics Run::finish() {
  const std::int64_t regrouped_share =
      std::max(pipeline.largest_regrouped_share(), regrouped ? load_of(regrouped->rows) : 0);
  monitor.enter(Phase::kLift);
  const Traffic& now = comm.traffic();
  const Traffic traffic = {now.rounds - traffic_before.rounds,
                           now.messages - traffic_before.messages,
                           now.bytes - traffic_before.bytes};
  add_shares(comm,
             {pipeline.counters, monitor.phase_seconds(), monitor.seconds(), traffic, pipeline.work,
              regrouped_share, monitor.stopped()},
             statistics);
  return statistics;
}

}  // namespace disredu
