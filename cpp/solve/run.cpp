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

}  // namespace

Run::Run(Communicator& communicator, const Csr& graph, const Options& run_options,
         const Hooks& run_hooks, const Hints& hints)
    : comm(communicator),
      options(run_options),
      hooks(run_hooks),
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

void Run::make_maximal(Mask& chosen) {
  pipeline.work += extend_greedily(comm, input, pace_of(options), chosen);
}

Statistics Run::finish() {
  monitor.enter(Phase::kLift);
  const Traffic& now = comm.traffic();
  const Traffic traffic = {now.rounds - traffic_before.rounds,
                           now.messages - traffic_before.messages,
                           now.bytes - traffic_before.bytes};
  add_shares(comm,
             {pipeline.counters, monitor.phase_seconds(), monitor.seconds(), traffic, pipeline.work,
              pipeline.largest_regrouped_share(), monitor.stopped()},
             statistics);
  return statistics;
}

}  // namespace disredu
