#include "sift/cells.hpp"
#include "sift/greedy.hpp"
#include "sift/prices.hpp"
#include "sift/promise.hpp"
#include "solve/sifting.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::places;

// The cells, as items of their own.
struct Coarse {
  Coarse(Sifting& sifting, const Cells& cells)
      : conflicts(sifting.comm, cells.as_items(), sifting.next_seed()),
        heaviest(cells.heaviest_members()),
        weights(conflicts.to_own(sifting.comm, select(sifting.live, span_of(heaviest)))),
        chosen(conflicts.to_own(sifting.comm, select(sifting.run.best(), span_of(heaviest)))),
        arcs(estimate_arcs(sifting.comm, conflicts, Mask(conflicts.size(), 1))) {}

  Conflicts conflicts;
  Buffer<LocalId> heaviest;
  Buffer<Weight> weights;
  Mask chosen;
  double arcs;
};

class PlaceSifter {
 public:
  explicit PlaceSifter(Sifting& sifting)
      : sifting_(sifting),
        run_(sifting.run),
        comm_(sifting.comm),
        total_(run_.left()),
        next_bound_cost_(kCellsPerItem * per_rank(sifting.conflicts.given().total())) {}

  void run() {
    // A search's pass may take several times as long as a quick one.
    const bool searches = run_.options.method == Method::kAuto;
    if (!searches || (run_.monitor.deadline() && !run_.options.is_brief))
      run_.with_grace([&] { pass(searches ? Method::kReduceAndPeel : run_.options.method); });
    if (!searches) return;
    run_.attempt([&] {
      run_.tighten("prices", Prices(comm_, sifting_.conflicts, sifting_.live).proof().bound());
    });
    while (run_.goes_on()) {
      const double before = run_.spent();
      if (passes_ == 0 || on_bound_ > bound_share() * before || !is_bound_affordable()) {
        pass(Method::kAuto);
        continue;
      }
      bound_by_cells();
      run_.take_stock();
      on_bound_ += run_.spent() - before;
    }
  }

 private:
  template <class Number>
  [[nodiscard]] double per_rank(Number total) const {
    return static_cast<double>(total) / comm_.size();
  }

  [[nodiscard]] double bound_share() const {
    const bool is_near =
        static_cast<double>(run_.weight()) > (1 - kSmallGap) * static_cast<double>(run_.bound());
    return is_near || has_stalled_ ? kProofShare : kBoundShare;
  }

  [[nodiscard]] bool is_bound_affordable() const {
    return sifting_.conflicts.items().shape.has_place() &&
           next_bound_cost_ < std::min((bound_share() * total_) - on_bound_, run_.left());
  }

  void pass(Method method) {
    const double start = run_.spent();
    const Weight before = run_.weight();
    const Conflicts& conflicts = sifting_.conflicts;
    Mask among;
    double arcs = 0;
    bool is_all = false;
    const bool is_ready = run_.attempt([&] {
      if (conflicts.items().traits.exist()) {
        // Without their copies, such items often have few conflicts.
        among = weighing_at_least(sifting_.live, 1);
        for (const LocalId v : those_in(run_.best())) among[v] = 1;
        arcs = estimate_arcs(comm_, conflicts, among);
        is_all = arcs <= few_arcs(conflicts.given().total());
        if (is_all) return;
      }
      Buffer<double> promise = promise_beside(comm_, conflicts, sifting_.live, run_.best());
      add_noise(promise, comm_, sifting_.next_seed(), kNoise);
      among = most_promising(comm_, conflicts, promise, run_.best(), breadth_);
      arcs = estimate_arcs(comm_, conflicts, among);
      is_all = sifting_.holds_all_live(among) && WorkingSet::is_whole(conflicts, arcs);
    });
    if (!is_ready) return;
    run_.take_stock();
    const double preparing = run_.spent() - start;
    const double load =
        per_rank(arcs) + per_rank(comm_.sum(std::count(among.begin(), among.end(), 1)));
    Effort effort = is_all ? Effort{run_.left()}
                           : local_search(run_.options, kSearchPerLoad * load, kPaperRules);
    effort.method = method;
    sifting_.improve(among, arcs, effort);
    if (method != Method::kAuto) return;
    ++passes_;
    has_stalled_ = run_.weight() == before;
    const bool leaps = has_stalled_ || kPassPerLoad * load < preparing;
    const double growth = leaps ? kLeap : std::pow(1 + (1 / passes_), kBreadthExponent);
    if (kPassPerLoad * load * growth * growth < run_.left()) breadth_ *= growth;
  }

  void bound_by_cells() {
    run_.monitor.enter(Phase::kExact);
    if (!cells_) {
      run_.attempt([&] { make_cells(); });
    } else if (run_.attempt([&] { split_cells(); }) && is_bound_affordable()) {
      solve_cells();
    }
  }

  void make_cells() {
    cells_.emplace(sifting_.conflicts.index(), sifting_.live, run_.best());
    const Buffer<Weight> weights = select(sifting_.live, span_of(cells_->heaviest_members()));
    run_.tighten("cells", total_weight(comm_, weights, Mask(weights.size(), 1)));
    describe_cells();
  }

  void describe_cells() {
    coarse_.emplace(sifting_, *cells_);
    next_bound_cost_ =
        work_per_load_ *
        per_rank(coarse_->arcs + static_cast<double>(coarse_->conflicts.given().total()));
  }

  void split_cells() {
    const Buffer<double> promise =
        promise_beside(comm_, coarse_->conflicts, coarse_->weights, coarse_->chosen);
    Mask is_too_coarse(promise.size());
    for (std::size_t i = 0; i < promise.size(); ++i)
      is_too_coarse[i] = promise[i] > kPromiseToSplit ? 1 : 0;
    cells_->refine(coarse_->conflicts.to_given(comm_, is_too_coarse));
    describe_cells();
  }

  void solve_cells() {
    std::optional<WorkingSet> listed;
    const bool is_listed = run_.attempt([&] {
      listed.emplace(run_, coarse_->conflicts, all_below(coarse_->conflicts.size()),
                     coarse_->weights, coarse_->arcs, sifting_.next_seed());
    });
    if (!is_listed || !listed) return;
    const auto [cells, bound] =
        listed->bound(coarse_->chosen, {next_bound_cost_, /*may_use_clock=*/false});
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
      sifting_.improve(among, arcs, {kBoundPerLoad * per_rank(arcs), /*may_use_clock=*/false});
    if (total_weight(comm_, coarse_->weights, cells) < bound) work_per_load_ *= kBoundGrowth;
    run_.attempt([&] { describe_cells(); });
  }

  Sifting& sifting_;
  Run& run_;
  Communicator& comm_;
  double total_;
  double passes_ = 0;
  double breadth_ = kFirstBreadth;
  bool has_stalled_ = false;
  double on_bound_ = 0;
  double next_bound_cost_;
  double work_per_load_ = kBoundPerLoad;
  std::optional<Cells> cells_;
  std::optional<Coarse> coarse_;
};

}  // namespace

void sift_places(Sifting& sifting) { PlaceSifter(sifting).run(); }

}  // namespace disredu
