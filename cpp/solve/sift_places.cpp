#include "sift/greedy.hpp"
#include "sift/promise.hpp"
#include "solve/cell_bound.hpp"
#include "solve/even_weights.hpp"
#include "solve/first_fit.hpp"
#include "solve/place_tuning.hpp"
#include "solve/price_bound.hpp"

namespace disredu {
namespace {

class PlaceSifter {
 public:
  explicit PlaceSifter(Sifting& sifting)
      : sifting_(sifting),
        run_(sifting.run),
        comm_(sifting.comm),
        conflicts_(sifting.conflicts),
        shape_(conflicts_.items().shape),
        total_(run_.left()),
        prices_(sifting),
        cells_(sifting) {}

  void run() {
    const bool searches = run_.options.method == Method::kAuto;
    is_even_ = shape_.has_place() && are_weights_even(sifting_);
    if (searches) plan();
    run_.with_grace([&] {
      if (is_even_) lay_out(sifting_);
      // Nothing else stands in for it if time runs out, or if the prices are given up.
      const bool needs_floor = run_.monitor.deadline() || will_price();
      if (!searches || (needs_floor && !run_.options.is_brief && !is_tight()))
        pass(searches ? Method::kReduceAndPeel : run_.options.method);
    });
    if (!searches) return;
    if (is_even_)
      sweep_again(sifting_, is_open_ended_ ? INFINITY : tuning::places::kSweepShare * total_);
    run_.attempt(
        [&] { run_.tighten("prices", Prices(comm_, conflicts_, sifting_.live).proof().bound()); });
    while (run_.goes_on()) {
      if (!advance_prices() && !advance_cells()) pass(Method::kAuto);
    }
  }

 private:
  double count(const Mask& mask) {
    return static_cast<double>(comm_.sum(static_cast<std::int64_t>(count_in(mask))));
  }

  void plan() {
    using namespace tuning::pricing;
    const double items = count(weighing_at_least(sifting_.live, 1));
    const double chosen = count(run_.best());
    const bool has_limit = run_.monitor.deadline().has_value();
    // Among few chosen items, another plan ends some percent higher or lower by luck.
    is_open_ended_ = has_limit && !run_.options.is_brief && shape_.has_place() &&
                     chosen < (is_even_ ? tuning::places::kManyEven : tuning::places::kManyChosen);
    if (is_open_ended_) run_.charge_work();
    if (!SpotPrices::suit(shape_) || items >= kLargestCrowd * chosen) return;
    pricing_ = sifting_.per_rank((kPerItem * items) + (kPerChosen * chosen));
    const double crowding = items / chosen / (is_open_ended_ ? kOpenSmallCrowd : kSmallCrowd);
    if (has_limit) search_first_ = kSearchFirst * std::sqrt(std::max(1.0, crowding)) * pricing_;
    // The default budget always has room for a bound that is worth reading.
    if (!has_limit && !run_.options.search_budget && !run_.options.is_brief)
      run_.set_budget(total_ = std::max(total_, kDefaultPerPricing * pricing_));
  }

  [[nodiscard]] bool will_price() const { return pricing_ < INFINITY; }

  // A search's first pass may take several times as long as a quick one. Only where the prices
  // need the time is that left out, as the search after them is far ahead of it.
  [[nodiscard]] bool is_tight() const {
    using namespace tuning::pricing;
    return !is_open_ended_ && will_price() && pricing_ > kTightShare * total_ &&
           search_first_ < kShare * total_ && run_.spent() < kFirstRound * pricing_;
  }

  // The work of the next pass that prices guide.
  [[nodiscard]] double next_work() const {
    using namespace tuning::pricing;
    if (is_even_)
      return (is_open_ended_ ? kOpenEvenPassPerSpent : kEvenPassPerSpent) * run_.spent();
    return (is_open_ended_ ? kOpenPassPerSpent : kPassPerSpent) * run_.spent();
  }

  // All that the run plans to spend, and what is left of that.
  [[nodiscard]] double total() const {
    return is_open_ended_ ? tuning::places::kHorizon * (run_.spent() - on_prices_ + next_work())
                          : total_;
  }
  [[nodiscard]] double left() const { return is_open_ended_ ? INFINITY : run_.left(); }

  // These two return false if it is not their turn.
  bool advance_prices() {
    using namespace tuning::pricing;
    double room = kShare * total();
    // The search gets the time in which it gains quickly, and a part of all that is added. So a
    // longer run never has less time for it.
    if (run_.monitor.deadline()) room = std::min(room, kSpareShare * (total() - search_first_));
    const double before = run_.spent();
    if (room > kFirstRound * pricing_ && !is_gap_small(run_) &&
        prices_.advance(is_even_ ? std::min(room, kEvenShare * total()) : room, total())) {
      on_prices_ += run_.spent() - before;
      return true;
    }
    if (is_open_ended_) return false;
    prices_.close();
    pricing_ = INFINITY;
    return false;
  }

  bool advance_cells() {
    using namespace tuning::cells;
    const bool may_prove = is_gap_small(run_) || (has_stalled_ && !prices_.can_guide());
    const double share = may_prove ? kProofShare : prices_.can_guide() ? 0 : kUnpricedShare;
    // Rounds of prices are still to come, which are quicker to narrow a wide gap.
    if (will_price() && !prices_.has_failed() && on_cells_ > 0 && !is_gap_small(run_)) return false;
    const double allowance =
        std::min((share * (is_gap_small(run_) ? total_ : total())) - on_cells_, left());
    const double before = run_.spent();
    if (!shape_.has_place() || passes_ == 0 || on_cells_ > share * before ||
        cells_.next_cost() >= allowance)
      return false;
    cells_.advance(allowance);
    run_.take_stock();
    on_cells_ += run_.spent() - before;
    return true;
  }

  [[nodiscard]] Buffer<double> promise_by_prices() {
    using namespace tuning::pricing;
    // Greedy's set says little.
    Buffer<double> promise = passes_ > 0
                                 ? promise_beside(comm_, conflicts_, sifting_.live, run_.best())
                                 : Buffer<double>(conflicts_.size(), 0);
    // Only a search that has stalled gets the items that are paid far beyond their weight.
    const double least = is_even_ && !has_stalled_ ? kLeastEvenPromise : -INFINITY;
    const Buffer<float>& unpaid = prices_.promise();
    for (LocalId v = 0; v < promise.size(); ++v)
      promise[v] = sifting_.live[v] > 0 && unpaid[v] > least ? unpaid[v] + (kBeside * promise[v])
                                                             : -INFINITY;
    add_noise(promise, comm_, sifting_.next_seed(), kJitter);
    return promise;
  }

  // The given work, or all that is left if the rest would be too little for another pass.
  [[nodiscard]] double rounded_up(double work) const { return left() < 1.5 * work ? left() : work; }

  // Chooses the items that come closest to paying the prices, for a long search.
  Effort draw_by_prices(Mask& among, double& arcs) {
    using namespace tuning::pricing;
    const double per_arc = is_even_ ? kEvenWorkPerArc : kWorkPerArc;
    const double planned = rounded_up(next_work());
    std::tie(among, arcs) = sifting_.draw(promise_by_prices(), comm_.size() * planned / per_arc,
                                          kLeastBreadth, breadth_);
    run_.take_stock();
    const double load = sifting_.per_rank(arcs + 1);
    const double work =
        rounded_up(std::min(std::max(planned, per_arc * load / 2), kMostWorkPerArc * load));
    const bool is_dense = arcs > kReducedDegree * count(among);
    Effort effort = local_search(run_.options, work, is_dense ? 0 : kPaperRules,
                                 is_dense && is_even_ ? "annealing" : "paths");
    effort.may_use_clock = !is_open_ended_;
    return has_stalled_ && is_whole_problem(among, arcs) ? Effort{run_.left()} : effort;
  }

  // Chooses those that weigh most against the chosen ones that they would displace, for a short
  // search.
  Effort draw_nearby(Mask& among, double& arcs, Method method) {
    using namespace tuning::places;
    if (conflicts_.items().traits.exist()) {
      // Without their copies, such items often have few conflicts.
      among = weighing_at_least(sifting_.live, 1);
      for (const LocalId v : those_in(run_.best())) among[v] = 1;
      arcs = estimate_arcs(comm_, conflicts_, among);
      if (arcs <= listable_arcs(comm_, conflicts_)) return {run_.left()};
      // It cannot pause, so under a time limit it waits while the search gains.
      const bool is_due = !run_.monitor.deadline() || has_stalled_ || run_.left() < total_ / 2;
      if (method == Method::kAuto && is_due && !std::exchange(has_first_fit_, true))
        bound_by_first_fit(sifting_);
    }
    Buffer<double> promise = promise_beside(comm_, conflicts_, sifting_.live, run_.best());
    add_noise(promise, comm_, sifting_.next_seed(), kNoise);
    among = most_promising_nearby(comm_, conflicts_, promise, run_.best(), near_breadth_);
    arcs = estimate_arcs(comm_, conflicts_, among);
    run_.take_stock();
    const double work = kSearchPerLoad * sifting_.per_rank(arcs + count(among));
    return is_whole_problem(among, arcs) ? Effort{run_.left()}
                                         : local_search(run_.options, work, kPaperRules);
  }

  bool is_whole_problem(const Mask& among, double arcs) {
    return sifting_.holds_all_live(among) && WorkingSet::is_whole(conflicts_, arcs);
  }

  // Searches one working set.
  void pass(Method method) {
    using namespace tuning::places;
    const double start = run_.spent();
    const Weight before = run_.weight();
    const bool is_priced = prices_.can_guide() && !is_gap_small(run_);
    prices_.rule_out();
    Mask among;
    double arcs = 0;
    Effort effort;
    if (!run_.attempt([&] {
          effort = is_priced ? draw_by_prices(among, arcs) : draw_nearby(among, arcs, method);
        }))
      return;
    const double preparing = run_.spent() - start;
    effort.method = method;
    sifting_.improve(among, arcs, effort);
    if (method != Method::kAuto) return;
    ++passes_;
    has_stalled_ = run_.weight() == before;
    const double cost = kPassPerLoad * sifting_.per_rank(arcs + count(among));
    const bool leaps = has_stalled_ || cost < preparing;
    const double growth = leaps ? kLeap : std::pow(1 + (1 / passes_), kBreadthExponent);
    if (!is_priced && cost * growth * growth < left()) near_breadth_ *= growth;
  }

  Sifting& sifting_;
  Run& run_;
  Communicator& comm_;
  const Conflicts& conflicts_;
  const Shape& shape_;
  double total_;
  double passes_ = 0;
  double breadth_ = tuning::places::kFirstBreadth;
  double near_breadth_ = tuning::places::kFirstBreadth;
  bool is_even_ = false;
  bool has_stalled_ = false;
  bool has_first_fit_ = false;
  // The plan then takes no notice of the time limit, which only ends it.
  bool is_open_ended_ = false;
  // The work until the prices are of use, and what they leave to the search.
  double pricing_ = INFINITY;
  double search_first_ = 0;
  PriceBound prices_;
  double on_prices_ = 0;
  CellBound cells_;
  double on_cells_ = 0;
};

}  // namespace

void sift_places(Sifting& sifting) { PlaceSifter(sifting).run(); }

}  // namespace disredu
