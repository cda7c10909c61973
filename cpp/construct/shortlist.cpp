#include "construct/shortlist.hpp"

#include "comm/attempt.hpp"
#include "construct/likely.hpp"
#include "construct/tuning.hpp"
#include "graph/induce.hpp"
#include "graph/selection.hpp"
#include "partition/redistribution.hpp"
#include "reduce/sweep.hpp"

namespace disredu {
namespace {

using namespace tuning::shortlist;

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

bool Shortlist::narrow(const std::function<Buffer<LocalId>(const LocalGraph&)>& choose) {
  const auto step = [&] {
    const LocalGraph& graph = core_.graph();
    Buffer<LocalId> kept = choose(graph);
    ruled_out_ += graph.locals() - static_cast<std::int64_t>(kept.size());
    Csr rows = induce(
        comm_, graph, graph.size(), kept, [&](LocalId v) { return graph.rows().weights[v]; },
        [&](LocalId v) { return graph.neighbours(v); });
    core_.advance({std::move(rows), std::make_unique<Selection>(std::move(kept), graph.locals())});
    if (auto swept = settings_.sweep ? sweep(comm_, core_.graph(), settings_.rules, monitor_)
                                     : std::nullopt) {
      comm_.count_work(swept->counts.work);
      core_.advance(std::move(swept->step));
    }
    concentrate(comm_, core_);
    core_.graph();
  };
  has_given_up_ =
      has_given_up_ || comm_.any(monitor_.should_stop()) || !attempt(comm_, monitor_, step);
  return !has_given_up_;
}

void Shortlist::narrow_by_beliefs() {
  const auto likely = [&](const LocalGraph& graph) {
    return Likelihoods(comm_, graph).shortlist();
  };
  const std::int64_t first_load = comm_.sum(load_of(core_.rows()));
  const std::int64_t gathered = std::min(kLargestGathered, first_load / comm_.size());
  std::int64_t load = first_load;
  while (narrow(likely)) {
    const std::int64_t before = std::exchange(load, comm_.sum(load_of(core_.rows())));
    if (load <= std::max(gathered, first_load / kLoadPerPeeled) ||
        load > scaled(before, kUsefulShrinkage))
      break;
  }
  if (has_given_up_ || comm_.size() == 1 || load > gathered) return;
  has_given_up_ = !attempt(comm_, monitor_, [&] {
    core_.advance(redistribute(comm_, core_.graph(), Blocks(core_.rows().vertices(), 0)));
    core_.graph();
  });
}

Mask Shortlist::solve(const std::function<Mask(const LocalGraph&)>& solver) {
  return has_given_up_ ? core_.lift_nothing() : core_.lift(solver(core_.graph()));
}

Mask Shortlist::peel(Batches batches) {
  return solve([&](const LocalGraph& graph) {
    return peel_kernel(comm_, graph, settings_, monitor_, batches, /*is_reduced=*/false);
  });
}

}  // namespace disredu
