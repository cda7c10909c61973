#include "reduce/strong_rules.hpp"

#include "reduce/rules.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kCreditPerArc = 16;
constexpr std::int64_t kLeastCredit = 1 << 25;
constexpr std::int64_t kCreditPerRemovedVertex = 1 << 13;
constexpr std::int64_t kWorkPerTrial = 1 << 20;

constexpr double kFreeShareOfLimit = 0.1;
constexpr double kLargestShareOfLimit = 0.5;

}  // namespace

StrongRules::StrongRules(Workspace& space, Neighbourhood& around, Monitor& monitor,
                         std::function<bool(std::int64_t)> reduce_until)
    : space_(space),
      monitor_(monitor),
      must_try_bipartite_(space.enabled(Rule::kBipartiteComponent)),
      struction_(space, around),
      reduce_until_(std::move(reduce_until)),
      credit_(kLeastCredit + (kCreditPerArc * space.local.rows().arcs())),
      most_credit_(credit_) {}

void StrongRules::consider(LocalId v) {
  if (!space_.graph.in_trial()) {
    schedule_.put(v, bottom_level());
  } else if (Vertex& vertex = space_.graph.edit(v); !vertex.has(flag::kTrialQueue)) {
    vertex.set(flag::kTrialQueue);
    trial_queue_.push_back(v);
  }
}

bool StrongRules::has_work() const {
  const int levels = space_.enabled(Rule::kCyclicStruction) ? StructionSchedule::kLevels : 1;
  return must_try_bipartite_ || (credit_ > 0 && schedule_.lowest_level() < levels);
}

void StrongRules::mind_time() {
  if (!space_.options.time_limit_seconds) return;
  const double share_of_limit = monitor_.share_of_limit();
  if (share_of_limit < kFreeShareOfLimit) credit_ = most_credit_;
  if (share_of_limit > kLargestShareOfLimit) credit_ = 0;
}

bool StrongRules::step() {
  if (space_.graph.in_trial() || !has_work()) return false;
  // First, since struction would add triangles.
  if (std::exchange(must_try_bipartite_, false)) {
    reduce_bipartite_components(space_, [this] {
      return !monitor_.should_stop() && monitor_.share_of_limit() <= kLargestShareOfLimit;
    });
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
  const Struction::Plan plan = struction_.plan(v, StructionSchedule::kGrowth[level]);
  if (plan == Struction::Plan::kTooLarge) {
    schedule_.put(v, level + 1);
  } else if (plan == Struction::Plan::kReady && level == 0) {
    struction_.apply(Rule::kStruction);
  } else if (plan == Struction::Plan::kReady) {
    try_growing();
  }
  return true;
}

void StrongRules::try_growing() {
  const std::int64_t live_before = space_.totals.live;
  const std::int64_t end = space_.work + kWorkPerTrial;
  space_.begin_trial();
  struction_.apply(Rule::kCyclicStruction);
  const auto has_shrunk = [&] { return space_.totals.live < live_before; };
  while (!reduce_until_(end) && !trial_queue_.empty() && !space_.trial_is_spoilt() &&
         !has_shrunk()) {
    const LocalId v = trial_queue_.front();
    trial_queue_.pop_front();
    space_.graph.edit(v).clear(flag::kTrialQueue);
    if (space_.graph.alive(v) && space_.enabled(Rule::kStruction) &&
        struction_.plan(v, 0) == Struction::Plan::kReady) {
      struction_.apply(Rule::kStruction);
    }
  }
  if (space_.trial_is_spoilt() || !has_shrunk()) {
    space_.undo_trial();
  } else {
    for (const WorkGraph::Saved& saved : space_.graph.trial_changes()) {
      if (space_.graph.alive(saved.id) && !space_.graph.is_ghost(saved.id))
        schedule_.put(saved.id, bottom_level());
    }
    space_.graph.commit_trial();
    for (const LocalId v : trial_queue_) space_.graph.edit(v).clear(flag::kTrialQueue);
  }
  trial_queue_.clear();
}

}  // namespace disredu
