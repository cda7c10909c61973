#include "reduce/strong_rules.hpp"

#include "reduce/rules.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::struction;

}  // namespace

StrongRules::StrongRules(Workspace& space, Neighbourhood& around, Monitor& monitor,
                         std::function<bool(std::int64_t)> reduce_until)
    : space_(space),
      monitor_(monitor),
      struction_(space, around),
      reduce_until_(std::move(reduce_until)),
      credit_(space.settings.least_struction_credit + (kCreditPerArc * space.local.rows().arcs())),
      most_credit_(credit_) {}

void StrongRules::consider(LocalId v) {
  if (!space_.graph.in_trial()) {
    schedule_.put(v, bottom_level());
  } else if (Vertex& vertex = space_.graph.edit(v); !vertex.has(flag::kTrialQueue)) {
    vertex.set(flag::kTrialQueue);
    trial_queue_.push_back(v);
  }
}

bool StrongRules::has_struction() const {
  const int levels = space_.enabled(Rule::kCyclicStruction) ? StructionSchedule::kLevels : 1;
  return credit_ > 0 && schedule_.lowest_level() < levels;
}

bool StrongRules::has_work() const {
  return must_try_whole_graph_ || last_resorts_ > 0 || has_struction();
}

void StrongRules::mind_time() {
  if (!monitor_.deadline()) return;
  const double share_of_limit = monitor_.share_of_limit();
  if (share_of_limit < kFreeShareOfLimit) credit_ = most_credit_;
  if (share_of_limit > kLargestShareOfLimit) credit_ = 0;
}

bool StrongRules::step() {
  if (space_.graph.in_trial() || !has_work()) return false;
  if (must_try_whole_graph_ || !has_struction()) {
    const std::function<bool()> has_time = [this] {
      return !monitor_.should_stop() && monitor_.share_of_limit() <= kLargestShareOfLimit;
    };
    // First, since struction would add triangles.
    if (std::exchange(must_try_whole_graph_, false)) {
      try_rules<cost::kGraph>(space_, has_time);
    } else {
      const bool has_changed =
          space_.totals.live > 0 && try_rules<cost::kLastResort>(space_, has_time);
      last_resorts_ = has_changed ? last_resorts_ - 1 : 0;
    }
    return true;
  }
  if (work_seen_ >= 0) {
    credit_ +=
        (kCreditPerRemovedVertex * (live_seen_ - space_.totals.live)) - (space_.work - work_seen_);
    credit_ = std::min(credit_, most_credit_);
  }
  work_seen_ = space_.work;
  live_seen_ = space_.totals.live;

  const int level = schedule_.lowest_level();
  const LocalId v = schedule_.take(level);
  if (v == kNoVertex || !space_.graph.alive(v)) return true;
  const Struction::Plan plan = level == 0 ? RuleOf<Rule::kStruction>::apply(struction_, v)
                                          : struction_.plan(v, StructionSchedule::kGrowth[level]);
  if (plan == Struction::Plan::kTooLarge) {
    schedule_.put(v, level + 1);
  } else if (plan == Struction::Plan::kReady && level > 0) {
    RuleOf<Rule::kCyclicStruction>::apply(space_, struction_, trial_queue_, reduce_until_,
                                          [this](LocalId u) { schedule_.put(u, bottom_level()); });
  }
  return true;
}

}  // namespace disredu
