#include "solve/cell_bound.hpp"

#include "sift/greedy.hpp"
#include "sift/promise.hpp"
#include "solve/place_tuning.hpp"

namespace disredu {

using namespace tuning::cells;

bool is_gap_small(const Run& run) {
  return static_cast<double>(run.weight()) > (1 - kSmallGap) * static_cast<double>(run.bound());
}

CellBound::Coarse::Coarse(Sifting& sifting, const Cells& cells, const Buffer<Weight>& of_items)
    : conflicts(sifting.comm, cells.as_items(), sifting.next_seed()),
      heaviest(cells.heaviest_members()),
      weights(conflicts.to_own(sifting.comm, select(of_items, span_of(heaviest)))),
      chosen(conflicts.to_own(sifting.comm, select(sifting.run.best(), span_of(heaviest)))),
      arcs(estimate_arcs(sifting.comm, conflicts, Mask(conflicts.size(), 1))) {}

CellBound::CellBound(Sifting& sifting)
    : sifting_(sifting),
      run_(sifting.run),
      comm_(sifting.comm),
      next_cost_(kCellsPerItem *
                 sifting.per_rank(static_cast<double>(sifting.conflicts.given().total()))),
      work_per_load_(kBoundPerLoad) {}

void CellBound::advance(double allowance) {
  run_.monitor.enter(Phase::kExact);
  if (!cells_) {
    run_.attempt([&] { make_cells(); });
  } else if (run_.attempt([&] { split_cells(); }) && next_cost_ < allowance) {
    solve_cells();
  }
}

void CellBound::make_cells() {
  weights_ = sifting_.live;
  cells_.emplace(sifting_.conflicts.index(), weights_, run_.best());
  const Buffer<Weight> weights = select(weights_, span_of(cells_->heaviest_members()));
  run_.tighten("cells", total_weight(comm_, weights, Mask(weights.size(), 1)));
  describe_cells();
}

void CellBound::describe_cells() {
  coarse_.emplace(sifting_, *cells_, weights_);
  next_cost_ =
      work_per_load_ *
      sifting_.per_rank(coarse_->arcs + static_cast<double>(coarse_->conflicts.given().total()));
}

void CellBound::split_cells() {
  const Buffer<double> promise =
      promise_beside(comm_, coarse_->conflicts, coarse_->weights, coarse_->chosen);
  Mask is_too_coarse(promise.size());
  for (std::size_t i = 0; i < promise.size(); ++i)
    is_too_coarse[i] = promise[i] > kPromiseToSplit ? 1 : 0;
  cells_->refine(coarse_->conflicts.to_given(comm_, is_too_coarse));
  describe_cells();
}

void CellBound::solve_cells() {
  std::optional<WorkingSet> listed;
  const bool is_listed = run_.attempt([&] {
    listed.emplace(run_, coarse_->conflicts, all_below(coarse_->conflicts.size()), coarse_->weights,
                   coarse_->arcs, sifting_.next_seed());
  });
  if (!is_listed || !listed) return;
  const auto [cells, bound] = listed->bound(coarse_->chosen, {next_cost_, /*may_use_clock=*/false});
  listed.reset();
  run_.tighten("cells", bound);
  // The heaviest items of the best cells have few conflicts, so the best set among them and the
  // chosen ones is soon found.
  const Mask taken = coarse_->conflicts.to_given(comm_, cells);
  Mask among = run_.best();
  for (const LocalId cell : those_in(taken)) among[coarse_->heaviest[cell]] = 1;
  double arcs = 0;
  const bool is_ready = run_.attempt([&] {
    arcs = estimate_arcs(comm_, sifting_.conflicts, among);
    cells_->refine(taken);
  });
  if (is_ready)
    sifting_.improve(among, arcs,
                     {kBoundPerLoad * sifting_.per_rank(arcs), /*may_use_clock=*/false});
  if (total_weight(comm_, coarse_->weights, cells) < bound) work_per_load_ *= kBoundGrowth;
  run_.attempt([&] { describe_cells(); });
}

}  // namespace disredu
