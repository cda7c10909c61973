#include "portfolio/distributed_search.hpp"

#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::spread;

constexpr std::size_t kSearch = 0;
constexpr std::size_t kBound = 1;

}  // namespace

DistributedSearch::DistributedSearch(Communicator& comm, Csr rows, Mask start, Weight bound,
                                     const SearchContext& context)
    : rows_(std::move(rows)),
      graph_(comm, rows_, LocalGraph::Consume{}),
      spread_{comm, graph_, context, std::move(start)},
      bound_(bound) {
  spread_.weight = spread_.weigh(spread_.best);
  turns_.add(0);
  turns_.add(kBoundEntryPerLoad * static_cast<double>(comm.max(load_of(rows_))));
  turns_.shares[kSearch] = 1;
  turns_.shares[kBound] = context.settings.uses("relaxation") ? kBoundShare : 0;
}

void DistributedSearch::offer(const Mask& chosen) {
  if (spread_.weigh(chosen) <= weight()) return;
  spread_.keep_unless_lighter(chosen);
  if (search_) search_->follow_best();
}

double DistributedSearch::search(double work, double horizon) {
  spread_.context.monitor.enter(Phase::kSearch);
  if (search_) return search_->advance(work, horizon);
  const SharedMeter meter(spread_.comm, spread_.context.monitor);
  search_ = search_in_regions(spread_);
  if (!search_) search_ = search_across_borders(spread_);
  if (!search_) turns_.shares[kSearch] = 0;
  return meter.cost();
}

double DistributedSearch::tighten_bound(double work) {
  const SearchContext& context = spread_.context;
  context.monitor.enter(Phase::kExact);
  const SharedMeter meter(spread_.comm, context.monitor);
  if (!ascent_) ascent_.emplace(spread_.comm, graph_, context.seed, /*uses_cycles=*/true);
  context.comm.count_work(ascent_->advance(std::llround(work)));
  if (const std::optional<Dual>& dual = ascent_->dual()) {
    if (dual->bound() < bound_) context.counts.prover = method_index("relaxation");
    bound_ = std::min(bound_, dual->bound());
    if (ascent_->is_telling()) ascent_->mark_unlikely(spread_.unlikely);
  }
  context.counts.methods[method_index("relaxation")].seconds += meter.seconds();
  return meter.cost();
}

void DistributedSearch::run(const Round& round) {
  for (double spent = 0; spent < round.work && turns_.total() > 0 && weight() < bound_;) {
    const std::size_t taker = turns_.next();
    const double cost = taker == kSearch
                            ? search(round.work, (round.horizon - spent) / turns_.total())
                            : tighten_bound(round.work);
    if (turns_.total() > 0) turns_.charge(taker, cost);
    spent += cost;
  }
}

}  // namespace disredu
