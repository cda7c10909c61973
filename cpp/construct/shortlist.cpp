#include "construct/shortlist.hpp"

#include "comm/attempt.hpp"
#include "graph/induce.hpp"
#include "graph/pipeline.hpp"
#include "graph/selection.hpp"
#include "partition/redistribution.hpp"
#include "reduce/sweep.hpp"

namespace disredu {
namespace {

// A rank with less than this spends its time on messages, unless it has few others to write to.
constexpr std::int64_t kLeastLoad = 1 << 14;
constexpr std::int64_t kFewRanks = 32;

// Collective. Moves a graph that is strewn thinly to at most half of the ranks that have it.
void concentrate(Communicator& comm, Pipeline& graph) {
  if (comm.size() < 2 * kFewRanks) return;
  const std::int64_t load = load_of(graph.rows());
  const Tally total = comm.reduce({{load, load > 0 ? 1 : 0}});
  const auto ranks =
      static_cast<int>(std::max(kFewRanks, std::min(total.sum[0] / kLeastLoad, total.sum[1])));
  if (ranks > total.sum[1] / 2) return;
  Blocks blocks = even_ranges(comm, graph.rows(), ranks);
  space_evenly(blocks, ranks, comm.size());
  graph.advance(redistribute(comm, graph.graph(), blocks));
}

}  // namespace

Mask peel_among(Communicator& comm, const LocalGraph& graph,
                const std::function<Buffer<LocalId>()>& shortlist, const PeelSettings& settings,
                Monitor& monitor, Batches batches) {
  Pipeline core(comm, graph);
  const auto prepare = [&] {
    Buffer<LocalId> kept = shortlist();
    Csr rows = induce(
        comm, graph, graph.size(), kept, [&](LocalId v) { return graph.rows().weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
    core.advance({std::move(rows), std::make_unique<Selection>(std::move(kept), graph.locals())});
    if (auto swept =
            settings.sweep ? sweep(comm, core.graph(), settings.rules, monitor) : std::nullopt) {
      comm.count_work(swept->counts.work);
      core.advance(std::move(swept->step));
    }
    concentrate(comm, core);
    core.graph();
  };
  if (comm.any(monitor.should_stop()) || !attempt(comm, monitor, prepare)) {
    return core.lift_nothing();
  }
  return core.lift(peel_kernel(comm, core.graph(), settings, monitor, batches,
                               /*is_reduced=*/false));
}

}  // namespace disredu
