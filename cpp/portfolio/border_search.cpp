#include "portfolio/shares.hpp"
#include "portfolio/spread.hpp"
#include "portfolio/tuning.hpp"
#include "search/anneal.hpp"
#include "search/method.hpp"

namespace disredu {
namespace {

using namespace tuning::spread;

constexpr std::size_t kStartsPerCall = 256;

bool can_cross_borders(const Spread& spread, const ListedSearch& kind) {
  return kind.walker != nullptr && spread.context.settings.uses(kind.name);
}

// After a descent, each walker anneals once for the same short time. The one that ends higher then
// has ever longer anneals.
class BorderSearch final : public SpreadSearch {
 public:
  explicit BorderSearch(Spread& spread)
      : spread_(spread),
        random_(mix(spread.context.seed, spread.comm.rank())),
        state_(spread.comm, spread.graph, spread.best),
        starts_(all_vertices(spread.graph)) {
    for (const ListedSearch& kind : kSearchMethods) {
      if (can_cross_borders(spread, kind))
        contenders_.push_back({kind, kind.walker(state_, random_)});
    }
    const auto load = static_cast<double>(spread.comm.max(load_of(spread.graph.rows())));
    cycle_ = {0, 0, kFirstCyclePerLoad * load};
    turn_ = std::clamp(load / kFirstCyclePerLoad, kShortestWalk, kLongestWalk);
  }

  double advance(double work, double horizon) override {
    if (cycle_.spent >= cycle_.length) begin_cycle(horizon);
    const SearchContext& context = spread_.context;
    const SharedMeter meter(spread_.comm, context.monitor);
    double cost = 0;
    Tally own;
    while (cost < std::min(work, cycle_.length - cycle_.spent)) {
      walk(cycle_.temperature * warmth_at((cycle_.spent + cost) / cycle_.length));
      const SearchState::Entries entries = state_.synchronise(spread_.comm);
      own.merge({{entries.told, entries.clashed}});
      cost = meter.cost();
    }
    cycle_.spent += cost;
    spent_ += cost;
    own.sum[2] = state_.total();
    const Tally total = spread_.comm.reduce(own);
    // Longer turns save exchanges, but then more moves of different ranks meet.
    const bool has_many_clashes =
        static_cast<double>(total.sum[1]) > kClashShare * static_cast<double>(total.sum[0]);
    turn_ = std::clamp(has_many_clashes ? turn_ / kTurnStep : turn_ * kTurnStep, kShortestWalk,
                       std::min(kLongestWalk, std::max(work, kShortestWalk)));
    Contender& contender = contenders_[cycle_.walker];
    contender.reached = total.sum[2];
    const auto method = static_cast<std::int64_t>(method_index(contender.kind.name));
    if (contender.reached > spread_.weight) {
      spread_.keep_unless_lighter(state_.chosen());
      context.counts.finder = method;
    }
    context.counts.methods[method].seconds += meter.seconds();
    return cost;
  }

  void follow_best() override {
    // Through the empty set, so that no vertex enters beside a ghost that is about to leave.
    for (const Mask& step : {Mask(starts_.size(), 0), spread_.best}) {
      for (const LocalId v : differences(step, state_.chosen())) state_.flip(v);
      state_.synchronise(spread_.comm);
    }
  }

 private:
  struct Contender {
    ListedSearch kind;
    std::unique_ptr<Walker> walker;
    Weight reached = 0;
  };

  // One fall of the temperature.
  struct Cycle {
    std::size_t walker = 0;
    double temperature = 0;
    double length = 0;
    double spent = 0;
  };

  void begin_cycle(double horizon) {
    std::size_t walker = trials_;
    double length = cycle_.length;
    if (trials_ < contenders_.size()) {
      ++trials_;
    } else {
      walker =
          contenders_.front().reached >= contenders_.back().reached ? 0 : contenders_.size() - 1;
      length = kCycleGrowth * spent_;
    }
    const std::int64_t size =
        spread_.comm.sum(std::count(spread_.best.begin(), spread_.best.end(), 1));
    const double mean = static_cast<double>(spread_.weight + 1) / static_cast<double>(size + 1);
    const double heat = contenders_[walker].kind.walker == path_walker ? kPathHeat : kSwapHeat;
    // A last cycle that is not much longer than the one before would gain nothing.
    cycle_ = {walker, heat * mean, std::max(1.0, 4 * length > horizon ? horizon : length)};
  }

  void walk(double temperature) {
    const std::int64_t end = std::llround(turn_);
    for (state_.work = 0; !starts_.empty() && state_.work < end; ++state_.work) {
      const LocalId* first = &starts_[cursor_];
      const std::size_t count = std::min(kStartsPerCall, starts_.size() - cursor_);
      cursor_ += contenders_[cycle_.walker].walker->walk({first, first + count}, temperature, end);
      cursor_ %= starts_.size();
    }
    spread_.comm.count_work(state_.work);
  }

  Spread& spread_;
  Random random_;
  SearchState state_;
  Buffer<LocalId> starts_;
  std::size_t cursor_ = 0;
  std::vector<Contender> contenders_;
  std::size_t trials_ = 0;
  Cycle cycle_;
  double turn_ = 0;
  double spent_ = 0;
};

}  // namespace

std::unique_ptr<SpreadSearch> search_across_borders(Spread& spread) {
  const auto can_cross = [&](const ListedSearch& kind) { return can_cross_borders(spread, kind); };
  if (std::none_of(kSearchMethods.begin(), kSearchMethods.end(), can_cross)) return nullptr;
  return std::make_unique<BorderSearch>(spread);
}

}  // namespace disredu
