#include "sift/greedy.hpp"
#include "sift/layouts.hpp"
#include "sift/promise.hpp"
#include "sift/spot_prices.hpp"
#include "solve/cell_bound.hpp"
#include "solve/first_fit.hpp"
#include "solve/place_tuning.hpp"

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
        cells_(sifting) {}

  void run() {
    using namespace tuning::pricing;
    const bool searches = run_.options.method == Method::kAuto;
    const double items = count(weighing_at_least(sifting_.live, 1));
    const double chosen = count(run_.best());
    const double pricing = sifting_.per_rank((kPerItem * items) + (kPerChosen * chosen));
    const bool may_price = searches && SpotPrices::suit(shape_) && items < kLargestCrowd * chosen;
    // The default budget always has room for a bound that is worth reading.
    const bool is_default =
        !run_.monitor.deadline() && !run_.options.search_budget && !run_.options.is_brief;
    if (may_price && is_default)
      run_.set_budget(total_ = std::max(total_, kDefaultPerPricing * pricing));
    const bool will_price = may_price && pricing < kShare * total_;
    is_even_ = shape_.has_place() && are_weights_even(items);
    // A search's first pass may take several times as long as a quick one. Only where the prices
    // need the time is that left out, as the search after them is far ahead of it.
    const bool is_tight = will_price && pricing > kSpareShare * total_;
    run_.with_grace([&] {
      if (is_even_) {
        lay_out("sweep", [&] { return sweep_keys(conflicts_.items(), 0); });
        lay_out("lattice",
                [&] { return lattice_keys(comm_, conflicts_.index(), run_.options.seed); });
      }
      if (!searches || (run_.monitor.deadline() && !run_.options.is_brief && !is_tight))
        pass(searches ? Method::kReduceAndPeel : run_.options.method);
    });
    if (!searches) return;
    if (is_even_) sweep_again();
    run_.attempt(
        [&] { run_.tighten("prices", Prices(comm_, conflicts_, sifting_.live).proof().bound()); });
    if (will_price) price();
    while (run_.goes_on()) {
      const double allowance = std::min((cell_share() * total_) - on_cells_, run_.left());
      const double before = run_.spent();
      if (passes_ > 0 && on_cells_ <= cell_share() * before && cells_.next_cost() < allowance) {
        cells_.advance(allowance);
        run_.take_stock();
        on_cells_ += run_.spent() - before;
      } else if (are_prices_good_ && !is_gap_small()) {
        priced_pass();
      } else {
        pass(Method::kAuto);
      }
    }
  }

 private:
  double count(const Mask& mask) {
    return static_cast<double>(comm_.sum(static_cast<std::int64_t>(count_in(mask))));
  }

  [[nodiscard]] bool is_gap_small() const {
    return static_cast<double>(run_.weight()) >
           (1 - tuning::cells::kSmallGap) * static_cast<double>(run_.bound());
  }

  // By the square of their mean over their mean square.
  bool are_weights_even(double items) {
    std::array<double, 2> sums = {0, 0};
    for (const Weight weight : sifting_.live) {
      const auto own = static_cast<double>(std::max<Weight>(weight, 0));
      sums = {sums[0] + own, sums[1] + (own * own)};
    }
    for (const auto& [sum, squares] : comm_.all_gather(std::exchange(sums, {0, 0})))
      sums = {sums[0] + sum, sums[1] + squares};
    return sums[0] * sums[0] >= tuning::places::kEvenWeights * items * sums[1];
  }

  [[nodiscard]] double cell_share() const {
    using namespace tuning::cells;
    if (!shape_.has_place()) return 0;
    if (is_gap_small() || (has_stalled_ && !are_prices_good_)) return kProofShare;
    return are_prices_good_ ? 0 : kUnpricedShare;
  }

  template <class Keys>
  void lay_out(std::string_view method, Keys make_keys) {
    Mask chosen(conflicts_.size(), 0);
    const bool is_done = run_.attempt([&] {
      if (const std::optional<Buffer<double>> keys = make_keys())
        extend_by(comm_, conflicts_, *keys, weighing_at_least(sifting_.weights, 1), chosen);
    });
    if (!is_done) return;
    const Weight weight = total_weight(comm_, sifting_.weights, chosen);
    run_.offer(method, {std::move(chosen), weight});
  }

  void sweep_again() {
    using namespace tuning::places;
    run_.take_stock();
    const double end = run_.spent() + (kSweepShare * total_);
    for (std::int64_t turn = 1; turn < kMostSweeps && run_.goes_on() && run_.spent() < end; ++turn)
      lay_out("sweep",
              [&] { return sweep_keys(conflicts_.items(), mix(run_.options.seed, turn)); });
  }

  // Takes rounds while they have time and lower the bound fast enough.
  void price() {
    using namespace tuning::pricing;
    run_.monitor.enter(Phase::kExact);
    const double end = run_.spent() + ((is_even_ ? kEvenShare : kShare) * total_);
    std::optional<SpotPrices> prices;
    std::optional<PriceProof> proof;
    const auto advance = [&] {
      if (!prices) prices.emplace(comm_, conflicts_, sifting_.live, run_.best(), run_.options.seed);
      proof = prices->advance();
    };
    // The bound may rise in one round, so its pace is taken over two.
    std::array<double, 2> earlier = {INFINITY, INFINITY};
    while (run_.goes_on() && run_.attempt(advance) && prices && proof) {
      const auto bound = static_cast<double>(proof->bound());
      run_.tighten("prices", proof->bound());
      promise_ = prices->promise();
      if (!proof_ || proof->total < proof_->total) proof_ = std::move(proof);
      proof.reset();
      const double cost = run_.take_stock();
      const bool has_slowed =
          earlier[0] < bound * (1 + (2 * tuning::pricing::kLeastGain * cost / total_));
      const auto weight = static_cast<double>(run_.weight());
      const double wide = kWideBound * weight;
      are_prices_good_ = bound < wide && earlier[1] < tuning::pricing::kSettled * bound;
      // If the gap went on to shrink by this factor, for twice the rounds that are left.
      const double factor = (bound - weight) / (earlier[1] - weight);
      const double rounds = std::max(0.0, end - run_.spent()) / cost;
      const bool is_hopeless =
          bound > wide && weight + ((bound - weight) * std::pow(factor, 2 * rounds)) > wide;
      if (has_slowed || is_hopeless || is_gap_small() || rounds < 0.5) return;
      earlier = {earlier[1], bound};
    }
  }

  [[nodiscard]] Buffer<double> promise_by_prices() {
    using namespace tuning::pricing;
    // Greedy's set says little.
    Buffer<double> promise = passes_ > 0
                                 ? promise_beside(comm_, conflicts_, sifting_.live, run_.best())
                                 : Buffer<double>(conflicts_.size(), 0);
    // Only a search that has stalled gets the items that are paid far beyond their weight.
    const double least = is_even_ && !has_stalled_ ? kLeastEvenPromise : -INFINITY;
    for (LocalId v = 0; v < promise.size(); ++v)
      promise[v] = sifting_.live[v] > 0 && promise_[v] > least
                       ? promise_[v] + (kBeside * promise[v])
                       : -INFINITY;
    add_noise(promise, comm_, sifting_.next_seed(), kJitter);
    return promise;
  }

  // The given work, or all that is left if the rest would be too little for another pass.
  [[nodiscard]] double rounded_up(double work) const {
    return run_.left() < 1.5 * work ? run_.left() : work;
  }

  // A long search among the items that come closest to paying the prices.
  void priced_pass() {
    using namespace tuning::pricing;
    const double per_arc = is_even_ ? kEvenWorkPerArc : kWorkPerArc;
    const double planned =
        rounded_up((is_even_ ? kEvenPassPerSpent : kPassPerSpent) * run_.spent());
    sifting_.rule_out(*proof_);
    Mask among;
    double arcs = 0;
    bool is_all = false;
    const bool is_ready = run_.attempt([&] {
      std::tie(among, arcs) = sifting_.draw(promise_by_prices(), comm_.size() * planned / per_arc,
                                            kLeastBreadth, breadth_);
      is_all = sifting_.holds_all_live(among) && WorkingSet::is_whole(conflicts_, arcs);
    });
    if (!is_ready) return;
    run_.take_stock();
    const double load = sifting_.per_rank(arcs + 1);
    const double work =
        rounded_up(std::min(std::max(planned, per_arc * load / 2), kMostWorkPerArc * load));
    const bool is_dense = arcs > kReducedDegree * count(among);
    Effort effort = is_all && has_stalled_
                        ? Effort{run_.left()}
                        : local_search(run_.options, work, is_dense ? 0 : kPaperRules,
                                       is_dense && is_even_ ? "annealing" : "paths");
    effort.may_use_clock = true;
    const Weight before = run_.weight();
    sifting_.improve(among, arcs, effort);
    has_stalled_ = run_.weight() == before;
    ++passes_;
  }

  // A short search among the items that weigh most against the chosen ones that they would
  // displace.
  void pass(Method method) {
    using namespace tuning::places;
    const double start = run_.spent();
    const Weight before = run_.weight();
    if (proof_) sifting_.rule_out(*proof_);
    Mask among;
    double arcs = 0;
    bool is_all = false;
    const bool is_ready = run_.attempt([&] {
      if (conflicts_.items().traits.exist()) {
        // Without their copies, such items often have few conflicts.
        among = weighing_at_least(sifting_.live, 1);
        for (const LocalId v : those_in(run_.best())) among[v] = 1;
        arcs = estimate_arcs(comm_, conflicts_, among);
        is_all = arcs <= listable_arcs(comm_, conflicts_);
        if (is_all) return;
        if (method == Method::kAuto && passes_ == 0) bound_by_first_fit(sifting_);
      }
      Buffer<double> promise = promise_beside(comm_, conflicts_, sifting_.live, run_.best());
      add_noise(promise, comm_, sifting_.next_seed(), kNoise);
      among = most_promising_nearby(comm_, conflicts_, promise, run_.best(), near_breadth_);
      arcs = estimate_arcs(comm_, conflicts_, among);
      is_all = sifting_.holds_all_live(among) && WorkingSet::is_whole(conflicts_, arcs);
    });
    if (!is_ready) return;
    run_.take_stock();
    const double preparing = run_.spent() - start;
    const double load = sifting_.per_rank(arcs + count(among));
    Effort effort = is_all ? Effort{run_.left()}
                           : local_search(run_.options, kSearchPerLoad * load, kPaperRules);
    effort.method = method;
    sifting_.improve(among, arcs, effort);
    if (method != Method::kAuto) return;
    ++passes_;
    has_stalled_ = run_.weight() == before;
    const bool leaps = has_stalled_ || kPassPerLoad * load < preparing;
    const double growth = leaps ? kLeap : std::pow(1 + (1 / passes_), kBreadthExponent);
    if (kPassPerLoad * load * growth * growth < run_.left()) near_breadth_ *= growth;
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
  // Prices that are far from settled mislead the search.
  bool are_prices_good_ = false;
  bool has_stalled_ = false;
  std::optional<PriceProof> proof_;
  Buffer<float> promise_;
  CellBound cells_;
  double on_cells_ = 0;
};

}  // namespace

void sift_places(Sifting& sifting) { PlaceSifter(sifting).run(); }

}  // namespace disredu
