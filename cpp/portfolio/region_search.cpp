#include "portfolio/form_solver.hpp"
#include "portfolio/moving_regions.hpp"
#include "portfolio/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::spread;

// A region's bound says nothing of the whole, so the methods that only give one are left out.
// Nor does a region keep the symmetries of the whole.
std::vector<MethodSet> choices_among(MethodSet allowed) {
  std::vector<MethodSet> choices;
  allowed &= ~only("quotients");
  for (const auto& search : kSearchMethods) {
    if ((allowed & only(search.name)) != 0) choices.push_back(only(search.name));
  }
  choices.push_back(allowed & ~only("relaxation") & ~only("parts"));
  return choices;
}

// A rank's stay in a region is too short to find out which method suits the graph. So all ranks use
// the same one for a stay, and the stays go to the methods that gain.
class RegionSearch final : public SpreadSearch {
 public:
  RegionSearch(Spread& spread, MovingRegions regions)
      : spread_(spread),
        regions_(std::move(regions)),
        random_(mix(spread.context.seed, spread.comm.rank())),
        choices_(choices_among(spread.context.settings.methods)),
        spent_on_(choices_.size(), 0),
        gains_(choices_.size()),
        settings_(spread.context.settings),
        context_{spread.context.comm, settings_, spread.context.monitor, spread.context.counts} {
    for (std::size_t i = 0; i < choices_.size(); ++i) turns_.add(0);
  }

  double advance(double work, double horizon) override;
  void follow_best() override { solver_.reset(); }

 private:
  void set_shares();
  void begin_stay(double horizon);
  bool improve(double work);
  void end_stay();

  Spread& spread_;
  MovingRegions regions_;
  Random random_;
  // Each search alone, and then the whole portfolio.
  std::vector<MethodSet> choices_;
  std::vector<double> spent_on_;
  Turns turns_;
  Gains gains_;

  // Of the stay.
  std::size_t choice_ = 0;
  double length_ = 0;
  double spent_ = 0;
  Weight weight_before_ = 0;
  SearchSettings settings_;
  SearchContext context_;
  std::optional<Region> region_;
  std::optional<FormSolver> solver_;
};

// The longer none has gained, the more they have alike.
void RegionSearch::set_shares() {
  const double trust = 1 - gains_.idleness();
  for (std::size_t i = 0; i < choices_.size(); ++i) {
    turns_.shares[i] = kLeastMethodShare + (trust * gains_.part(i)) +
                       ((1 - trust) / static_cast<double>(choices_.size()));
  }
}

void RegionSearch::begin_stay(double horizon) {
  const SharedMeter meter(spread_.comm, context_.monitor);
  set_shares();
  choice_ = turns_.next();
  settings_.methods = choices_[choice_];
  weight_before_ = spread_.weight;
  spent_ = 0;
  region_.reset();
  region_ = regions_.next(/*skips_unlikely=*/settings_.methods == only("paths"));
  if (!region_) return;
  length_ = std::max(kStayPerMove * meter.cost(), kStayShare * spent_on_[choice_]);
  if (2 * length_ > horizon) length_ = std::max(horizon, 1.0);
  context_.seed = random_.next();
  WholeGraph& whole = *region_->whole;
  solver_.emplace(whole.comm(), whole.graph(), /*may_copy=*/false, region_->chosen,
                  std::llround(length_ / 2), context_);
}

// Returns whether any region is still open.
bool RegionSearch::improve(double work) {
  const Standing& standing = solver_->standing();
  const double left = length_ - spent_;
  solver_->run({std::min(work, left), left, standing.weight});
  const Tally total = spread_.comm.reduce({{standing.weight, standing.bound}});
  // In the end also for an equal weight, which lets the set drift.
  if (total.sum[0] > spread_.weight || work >= left)
    spread_.keep_unless_lighter(region_->way_back.lift(spread_.comm, solver_->best()));
  return total.sum[0] < total.sum[1];
}

void RegionSearch::end_stay() {
  solver_.reset();
  turns_.charge(choice_, spent_);
  gains_.note(choice_, spent_, static_cast<double>(spread_.weight - weight_before_));
  spent_on_[choice_] += spent_;
}

double RegionSearch::advance(double work, double horizon) {
  const SharedMeter meter(spread_.comm, context_.monitor);
  // What is proved here holds for a region only.
  const auto proved = std::pair(context_.counts.prover, context_.counts.solved_components);
  if (!solver_) begin_stay(horizon);
  const bool is_open = solver_ && improve(work);
  std::tie(context_.counts.prover, context_.counts.solved_components) = proved;
  // Even a turn in which no method could run must use up the stay.
  const double cost = std::max(meter.cost(), is_open ? std::min(work, length_ - spent_) : 0);
  spent_ += cost;
  if (!is_open || spent_ >= length_) end_stay();
  return cost;
}

}  // namespace

std::unique_ptr<SpreadSearch> search_in_regions(Spread& spread) {
  std::optional<MovingRegions> regions = MovingRegions::of(spread);
  return regions ? std::make_unique<RegionSearch>(spread, std::move(*regions)) : nullptr;
}

}  // namespace disredu
