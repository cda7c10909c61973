#include "portfolio/shares.hpp"
#include "portfolio/spread.hpp"
#include "search/anneal.hpp"

namespace disredu {
namespace {

struct Kind {
  std::string_view method;
  MakeWalker* walker;
  // In mean weights of a chosen vertex.
  double temperature;
};
constexpr std::array<Kind, 2> kKinds = {
    {{"paths", path_walker, 0.1}, {"annealing", swap_walker, 0.25}}};

constexpr double kFirstCyclePerLoad = 48;
constexpr double kCycleGrowth = 3;

// Between two exchanges a rank visits so few of its vertices that moves of different ranks seldom
// meet.
constexpr std::size_t kVerticesPerStart = 16;
constexpr std::size_t kLeastStarts = 4;
constexpr std::int64_t kWorkPerTurn = 1 << 18;

class BorderSearch final : public SpreadSearch {
 public:
  explicit BorderSearch(Spread& spread)
      : spread_(spread),
        random_(mix(spread.context.seed, spread.comm.rank())),
        state_(spread.comm, spread.graph, spread.best),
        starts_(all_vertices(spread.graph)) {
    for (std::size_t i = 0; i < kKinds.size(); ++i) {
      if (spread.context.settings.uses(kKinds[i].method))
        walkers_[i] = kKinds[i].walker(state_, random_);
    }
    // The first cycle is a descent. Then each walker has one before they are compared.
    rates_.fill(std::numeric_limits<double>::infinity());
    const auto load = static_cast<double>(spread.comm.max(load_of(spread.graph.rows())));
    cycle_ = {walkers_[0] ? 0U : 1U, 0, kFirstCyclePerLoad * load, 0, spread.weight};
  }

  double advance(double work, double horizon) override {
    if (cycle_.spent >= cycle_.length) begin_cycle(horizon);
    const SearchContext& context = spread_.context;
    const SharedMeter meter(spread_.comm, context.monitor);
    double cost = 0;
    for (std::int64_t turns = 1; cost < std::min(work, cycle_.length - cycle_.spent); ++turns) {
      walk(cycle_.temperature * warmth_at((cycle_.spent + cost) / cycle_.length));
      cost = meter.cost(turns);
    }
    cycle_.spent += cost;
    spent_ += cost;
    const auto method = static_cast<std::int64_t>(method_index(kKinds[cycle_.walker].method));
    if (spread_.comm.sum(state_.total()) > spread_.weight) {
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
  // One fall of the temperature.
  struct Cycle {
    std::size_t walker = 0;
    double temperature = 0;
    double length = 0;
    double spent = 0;
    Weight weight_before = 0;
  };

  void begin_cycle(double horizon) {
    const Weight weight = spread_.weight;
    if (cycle_.temperature > 0)
      rates_[cycle_.walker] = static_cast<double>(weight - cycle_.weight_before) / cycle_.spent;
    const std::size_t other = 1 - cycle_.walker;
    const std::size_t walker =
        walkers_[other] && rates_[other] >= rates_[cycle_.walker] ? other : cycle_.walker;
    const std::int64_t size =
        spread_.comm.sum(std::count(spread_.best.begin(), spread_.best.end(), 1));
    const double mean = static_cast<double>(weight + 1) / static_cast<double>(size + 1);
    const double length = std::isinf(rates_[walker]) ? cycle_.length / 2 : kCycleGrowth * spent_;
    // A last cycle that is much shorter than the one before would gain nothing.
    cycle_ = {walker, kKinds[walker].temperature * mean,
              std::max(1.0, 2 * length > horizon ? horizon : length), 0, weight};
  }

  void walk(double temperature) {
    state_.work = 0;
    if (!starts_.empty()) {
      const std::size_t count =
          std::min(kLeastStarts + (starts_.size() / kVerticesPerStart), starts_.size() - cursor_);
      cursor_ += walkers_[cycle_.walker]->walk({&starts_[cursor_], &starts_[cursor_] + count},
                                               temperature, kWorkPerTurn);
      cursor_ %= starts_.size();
    }
    state_.synchronise(spread_.comm);
    spread_.comm.count_work(state_.work);
  }

  Spread& spread_;
  Random random_;
  SearchState state_;
  Buffer<LocalId> starts_;
  std::size_t cursor_ = 0;
  // Null for a method that is turned off. Beside each, the gain for the cost in its last cycle.
  std::array<std::unique_ptr<Walker>, kKinds.size()> walkers_;
  std::array<double, kKinds.size()> rates_{};
  Cycle cycle_;
  double spent_ = 0;
};

}  // namespace

std::unique_ptr<SpreadSearch> search_across_borders(Spread& spread) {
  const auto is_used = [&](const Kind& kind) { return spread.context.settings.uses(kind.method); };
  if (std::none_of(kKinds.begin(), kKinds.end(), is_used)) return nullptr;
  return std::make_unique<BorderSearch>(spread);
}

}  // namespace disredu
