#include "spread/conductor.hpp"

#include "portfolio/shares.hpp"
#include "solve/tuning.hpp"
#include "spread/cell_graph.hpp"
#include "spread/farthest_pair.hpp"
#include "spread/quick.hpp"
#include "spread/tile_proof.hpp"
#include "spread/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::layouts;

// Chooses the limits for a prover that lowers the bound step by step. A proof gets harder as the
// limit nears the best distance, so after a failure it aims higher, and later tries harder.
class Ladder {
 public:
  explicit Ladder(double work) : work_(work) {}

  [[nodiscard]] double work() const { return work_; }
  // `part` is 0 for the best distance, and 1 for the bound.
  [[nodiscard]] double limit(double best, double bound, double part) const {
    const double low = too_hard_ < bound ? std::max(best, too_hard_) : best;
    const double limit = low * std::pow(bound / low, part);
    return low <= limit && limit < bound ? limit : low;
  }
  void fail(double limit, double best, double bound) {
    too_hard_ = std::max(too_hard_, limit);
    if (bound - too_hard_ > kLeastRung * (bound - best)) return;
    too_hard_ = std::min(limit, best + ((bound - best) / 2));
    try_harder();
  }
  void try_harder() { work_ = std::min(work_ * kEffortGrowth, 0x1p60); }

 private:
  double work_;
  double too_hard_ = 0;
};

// Every function is collective. All ranks use the same method at a time, each with its own seed.
class Conductor {
 public:
  Conductor(Run& run, const Terrain& terrain, double ceiling)
      : run_(run),
        comm_(run.comm),
        terrain_(terrain),
        ceiling_(ceiling),
        random_(mix(run.options.seed, comm_.rank())),
        jostle_(terrain, random_.next()),
        cell_graph_(run, terrain),
        tile_ladder_(kFirstProof),
        graph_ladder_(kFirstProof + (kFirstProofPerPoint * terrain.count)) {}

  Solution solve() {
    const Sites& sites = terrain_.sites;
    const double load = static_cast<double>(sites.size()) * sites.dimension();
    run_.set_budget(run_.options.budget_or(kBudget + (tuning::budget::kPerLoad * load)));
    run_.monitor.enter(Phase::kGreedy);
    if (terrain_.count == 0) {
      offer("farthest_first", {});
      share_bounds("farthest_first", ceiling_);
    } else if (sites.dimension() == 1) {
      const BoundedLayout best = best_on_line(terrain_);
      offer("sweep", best.sites);
      share_bounds("sweep", std::min(best.bound, ceiling_));
    } else {
      start_with_farthest();
    }
    if (terrain_.count == 0 || terrain_.count == sites.size())
      run_.tighten("forced", run_.weight());
    if (sites.dimension() > 2) share_bounds("centre", bound_by_centre(terrain_));
    terrain_.count == 2 ? find_pair() : take_turns();
    return run_.finish();
  }

 private:
  enum Way : std::uint8_t { kJostle, kLastProof, kTileLadder, kGraphLadder, kWays };

  void find_pair() {
    run_.monitor.enter(Phase::kExact);
    std::optional<FarthestPair> pairs;
    while (run_.goes_on()) {
      if (!pairs) pairs.emplace(terrain_, comm_.rank(), comm_.size());
      comm_.count_work(pairs->advance(best(), std::llround(kLongestTurn)));
      if (!pairs->found().empty()) jostle_.start_from(pairs->found());
      share_layouts("farthest_pair");
      run_.tighten("farthest_pair", comm_.max(weight_of(pairs->bound())));
    }
  }

  // Each rank tries another limit.
  void fit_greedily() {
    constexpr double kWorkPerPoint = 256;
    double high = std::min(2 * best(), bound());
    while (high > (1 + kFitPrecision) * best() && run_.goes_on()) {
      const double limit = best() * std::pow(high / best(), own_part());
      Buffer<LocalId> found;
      if (!run_.attempt([&] { found = first_fit(terrain_, limit); })) return;
      comm_.count_work(std::llround(terrain_.sites.size() + (kWorkPerPoint * terrain_.count)));
      if (found.size() == terrain_.count) jostle_.start_from(found);
      share_layouts("first_fit");
      high = square_of(least_of_all(found.size() < terrain_.count ? limit : high));
    }
  }

  void take_turns() {
    Turns turns;
    const double tiling = TileProof::work_to_begin(terrain_);
    for (const double entry : {0.0, tiling, tiling, kFirstProof}) turns.add(entry);
    while (run_.goes_on()) {
      turns.shares = shares();
      const auto way = static_cast<Way>(turns.next());
      const double before = run_.spent();
      run_.monitor.enter(way == kJostle ? Phase::kSearch : Phase::kExact);
      take_turn(way, std::clamp(before / kTurnsPerRun, kShortestTurn, kLongestTurn));
      run_.take_stock(kShortestTurn / 8);
      turns.charge(way, std::max(run_.spent() - before, std::exchange(forfeit_, 0)));
      if (way == kJostle) jostled_ += run_.spent() - before;
      if (way == kJostle && best() > (1 + kLeastGain) * best_at_gain_) {
        jostled_at_gain_ = jostled_;
        best_at_gain_ = best();
      }
    }
  }

  [[nodiscard]] double best() const { return square_of(run_.weight()); }
  [[nodiscard]] double bound() const { return square_of(run_.bound()); }
  // The limit is a square, so this is about twice the gap of the distances.
  [[nodiscard]] double gap() const { return 1 - (best() / bound()); }

  // Where in a range of limits this rank looks.
  [[nodiscard]] double own_part() const { return (comm_.rank() + 1.0) / (comm_.size() + 1.0); }

  void offer(std::string_view method, const Buffer<LocalId>& layout) {
    jostle_.start_from(layout);
    share_layouts(method);
  }

  // If it may not end in time, a quicker layout comes first, which is the same under any limit.
  void start_with_farthest() {
    Monitor& monitor = run_.monitor;
    const bool fits = terrain_.count >= kLeastPointsToFit &&
                      terrain_.count < terrain_.sites.size() &&
                      terrain_.sites.dimension() <= kFewAxes;
    FarthestFirst farthest(terrain_);
    const auto share_bound = [&] {
      share_bounds("farthest_first", std::min(farthest.bound(), ceiling_));
    };
    run_.with_grace([&] {
      farthest.take_until(
          [&] { return monitor.should_stop() || monitor.share_of_limit() > kShareBeforeHaste; });
    });
    const bool is_hasty = comm_.any(!farthest.is_done() && !monitor.stopped());
    const double start = monitor.seconds();
    const std::size_t first = is_hasty ? FarthestFirst::kLeast : SIZE_MAX;
    offer("farthest_first", farthest.layout_from(std::min(first, farthest.taken())));
    share_bound();
    if (fits) fit_greedily();
    if (!is_hasty) return;
    // Beside first-fit's layout, it only gives a bound.
    if (!fits) monitor.reserve(slowest(comm_, monitor.seconds() - start));
    if (!run_.goes_on()) return;
    farthest.take_until([&] { return monitor.should_stop(); });
    if (!fits) offer("farthest_first", farthest.layout_from(farthest.taken()));
    share_bound();
    monitor.reserve(0);
  }

  [[nodiscard]] std::vector<double> shares() const {
    const bool is_gaining =
        jostled_ < (kPatience * jostled_at_gain_) + (kLeadPerPoint * terrain_.count);
    const bool has_tiles = terrain_.count <= TileProof::kMostPoints;
    // A proof by tiles takes time that grows exponentially with the spare ones.
    const double hope = spare_tiles_ <= kPromisingSpareTiles && has_tiles ? 1 : kShareOfLongShot;
    const double need = std::clamp(std::pow(gap() / kSmallGap, 2), 0.05, 4.0);
    std::vector<double> all(kWays, 0);
    all[kLastProof] =
        has_tiles && best() > kWorthRetiling * too_large_at_ ? hope / std::max(need, 1.0) : 0;
    all[kTileLadder] = has_tiles ? hope * need : 0;
    all[kGraphLadder] = hope < 1 ? 1 : kShareOfLongShot;
    const double proofs = all[kLastProof] + all[kTileLadder] + all[kGraphLadder];
    all[kJostle] = proofs * (is_gaining ? kShareWhileGaining : hope < 1 ? 1 : kShareWhenStalled);
    return all;
  }

  void take_turn(Way way, double work) {
    if (way == kJostle) {
      run_.attempt([&] { comm_.count_work(jostle_.advance(std::llround(work))); });
      share_layouts("jostling");
    } else if (way == kLastProof) {
      prove_best(work);
    } else if (way == kTileLadder) {
      climb_by_tiles(work);
    } else {
      climb_by_graph();
    }
  }

  // All ranks go on from the best layout of any.
  void share_layouts(std::string_view method) {
    const Weight own = weight_of(jostle_.best().distance);
    const Weight most = comm_.max(own);
    if (most <= shared_) return;
    shared_ = most;
    const bool sends = comm_.max(own == most ? comm_.rank() : 0) == comm_.rank();
    layout_ = comm_.join_on_all(sends ? jostle_.best().sites : Buffer<LocalId>());
    if (own < most) jostle_.start_from(layout_);
    run_.announce(method, std::min(most, weight_of(ceiling_)), [this] {
      Candidate candidate = {Mask(comm_.rank() == 0 ? terrain_.sites.size() : 0, 0), run_.weight()};
      if (comm_.rank() > 0) return candidate;
      for (const LocalId site : layout_) candidate.chosen[terrain_.sites.row_of(site)] = 1;
      return candidate;
    });
  }

  void share_bounds(std::string_view method, double own) {
    run_.tighten(method, least_of_all(own));
  }

  Weight least_of_all(double own) {
    return kMaxWeightSum - comm_.max(kMaxWeightSum - weight_of(own));
  }

  // Makes a proof at that limit, if there is none, and works on it. Returns this rank's work.
  double advance(std::optional<TileProof>& proof, double limit, double work) {
    const auto prepare = [&] {
      if (!proof) proof.emplace(terrain_, limit, random_.next());
      if (proof->limit() < best()) proof->raise(best());
    };
    if (!run_.attempt(prepare)) {
      proof.reset();
      return 0;
    }
    const std::int64_t done = proof->advance(std::llround(work));
    comm_.count_work(done);
    if (proof->state() == TileProof::State::kFits) jostle_.start_from(proof->found());
    share_layouts("tiles");
    share_bounds("tiles", proof->state() == TileProof::State::kRefuted ? proof->limit() : INFINITY);
    spare_tiles_ = comm_.max(static_cast<std::int64_t>(proof->spare_tiles()));
    return static_cast<double>(done);
  }

  void prove_best(double work) {
    // At a much higher limit, fewer tiles will do.
    if (last_proof_ && best() > kWorthRetiling * tiled_at_) last_proof_.reset();
    if (!last_proof_) tiled_at_ = best();
    advance(last_proof_, best(), work);
    if (comm_.any(last_proof_ && last_proof_->state() == TileProof::State::kTooLarge)) {
      too_large_at_ = best();
      last_proof_.reset();
    }
  }

  void climb_by_tiles(double work) {
    rung_work_ += advance(rung_, tile_ladder_.limit(best(), bound(), own_part()), work);
    if (!rung_) return;
    if (comm_.any(rung_->state() == TileProof::State::kTooLarge))
      forfeit_ = static_cast<double>(comm_.max(std::llround(tile_ladder_.work())));
    const bool is_decided = rung_->limit() >= bound() || rung_->limit() < best();
    const bool is_too_hard =
        rung_->state() == TileProof::State::kTooLarge || rung_work_ > tile_ladder_.work();
    if (!is_decided && is_too_hard) tile_ladder_.fail(rung_->limit(), best(), bound());
    if (!is_decided && !is_too_hard) return;
    rung_.reset();
    rung_work_ = 0;
  }

  void climb_by_graph() {
    // Halving alone would never reach the best distance.
    const bool tries_best = std::exchange(graph_has_decided_, false) && cell_graph_.is_exact();
    const double limit = tries_best ? best() : graph_ladder_.limit(best(), bound(), 0.5);
    const CellGraph::Answer answer =
        cell_graph_.decide(limit, best(), std::min(graph_ladder_.work(), run_.left()));
    if (answer.is_refuted) {
      run_.tighten("cell_graph", weight_of(limit));
    } else if (!answer.found.empty()) {
      offer("cell_graph", answer.found);
    } else {
      forfeit_ = graph_ladder_.work();
      graph_ladder_.fail(limit, best(), bound());
      if (!answer.has_graph) graph_ladder_.try_harder();
      return;
    }
    graph_has_decided_ = !tries_best;
  }

  Run& run_;
  Communicator& comm_;
  const Terrain& terrain_;
  double ceiling_;
  Random random_;
  // The best layout of all ranks, and its weight.
  Buffer<LocalId> layout_;
  Weight shared_ = kNoSet;

  // A prover that cannot use its turn is charged for it all the same, so that it does not spin.
  double forfeit_ = 0;

  Jostle jostle_;
  double jostled_ = 0;
  double jostled_at_gain_ = 0;
  double best_at_gain_ = 0;

  CellGraph cell_graph_;
  // The proof that the best layout is optimal, and one for a higher limit.
  std::optional<TileProof> last_proof_;
  std::optional<TileProof> rung_;
  double tiled_at_ = 0;
  double rung_work_ = 0;
  double too_large_at_ = -1;
  // Of the latest tiling, and before that a guess.
  std::int64_t spare_tiles_ =
      terrain_.sites.dimension() <= kFewAxes ? terrain_.count / 8 : INT64_MAX;
  Ladder tile_ladder_;
  Ladder graph_ladder_;
  bool graph_has_decided_ = false;
};

}  // namespace

Solution search_for_layout(Run& run, const Terrain& terrain, double ceiling) {
  return Conductor(run, terrain, ceiling).solve();
}

}  // namespace disredu
