#include "solve/sifting.hpp"

#include "sift/greedy.hpp"

namespace disredu {
namespace {

// The effort without a time limit, as for the largest graph that would be listed.
constexpr double kBudgetPerFewArc = 28;

}  // namespace

Sifting::Sifting(Run& own_run, const Conflicts& own_conflicts, Buffer<Weight> own_weights)
    : run(own_run),
      comm(run.comm),
      conflicts(own_conflicts),
      weights(std::move(own_weights)),
      live(weights),
      effort(run, kBudgetPerFewArc * few_arcs(conflicts.given().total() / comm.size())),
      reporter_(run, -1, history_),
      bound_(total_weight(comm, weights, weighing_at_least(weights, 1))) {}

Mask Sifting::completed(Mask chosen, Weight least) const {
  extend_by(comm, conflicts, {weights.begin(), weights.end()}, weighing_at_least(weights, least),
            chosen);
  return chosen;
}

Mask Sifting::answer() const {
  const bool has_zero = comm.any(std::count(weights.begin(), weights.end(), 0) > 0);
  return conflicts.to_given(comm, has_zero ? completed(chosen_, 0) : chosen_);
}

void Sifting::offer(std::string_view method, Mask maximal) {
  const Weight found = total_weight(comm, weights, maximal);
  if (found >= weight_) std::tie(chosen_, weight_) = std::pair(std::move(maximal), found);
  run.note({slowest(comm, run.monitor.seconds()), method, found, /*is_bound=*/false});
}

void Sifting::tighten(std::string_view method, Weight bound_on_live) {
  if (std::max(bound_on_live, weight_) >= bound_) return;
  bound_ = std::max(bound_on_live, weight_);
  run.credit.prover = method;
}

void Sifting::offer_part(std::string_view method, const Mask& part,
                         const Buffer<LocalId>& members) {
  Mask whole(conflicts.size(), 0);
  for (std::size_t i = 0; i < members.size(); ++i)
    whole[members[i]] = part[i] && weights[members[i]] > 0 ? 1 : 0;
  offer(method, completed(std::move(whole), 1));
}

void Sifting::improve(const Mask& among, double arcs, const WorkingSet::Plan& plan) {
  run.monitor.enter(Phase::kSearch);
  const Buffer<LocalId> members = those_in(among);
  std::optional<WorkingSet> listed;
  if (!run.attempt([&] { listed.emplace(run, conflicts, members, weights, arcs, next_seed()); }))
    return;
  run.credit.finder = "working_set";
  Hooks hooks;
  hooks.is_enough = [&](Weight found, Weight /*bound*/) { return !report(found); };
  if (run.hooks.checkpoint) {
    hooks.checkpoint = [&](const Mask& part, Weight found) {
      offer_part("working_set", part, members);
      report(found);
    };
  }
  const WorkingSet::Outcome outcome =
      listed->improve(select(chosen_, span_of(members)), plan, hooks);
  offer_part("working_set", outcome.chosen, members);
  if (holds_all_live(among)) tighten("working_set", outcome.bound);
}

bool Sifting::holds_all_live(const Mask& among) {
  const auto is_left_out = [&](LocalId v) { return live[v] > 0 && !among[v]; };
  return !comm.any(!those_with(among.size(), is_left_out).empty());
}

bool Sifting::report(Weight found) {
  return run.options.method != Method::kAuto ||
         reporter_.observe(std::max(found, weight_), bound_, slowest(comm, run.monitor.seconds()),
                           [&] { return std::pair(answer(), weight_); });
}

bool Sifting::goes_on() {
  effort.take_stock();
  if (!report(weight_) || weight_ >= bound_) return false;
  if (run.monitor.deadline() && effort.left() <= 0) run.monitor.stop();
  return !run.should_stop() && effort.left() > 0;
}

Solution Sifting::finish() {
  run.monitor.enter(Phase::kLift);
  const bool searches = run.options.method == Method::kAuto;
  const auto is_live = [](Weight weight) { return weight > 0; };
  run.statistics.kernel.vertices = comm.sum(std::count_if(live.begin(), live.end(), is_live));
  const bool has_bound = searches || bound_ == weight_;
  run.note(slowest(comm, run.monitor.seconds()), weight_,
           has_bound ? std::optional(bound_) : std::nullopt);
  Solution solution = {answer(), weight_, std::nullopt, std::move(history_), run.finish()};
  if (has_bound) solution.upper_bound = bound_;
  if (searches) solution.history.push_back({solution.statistics.seconds, weight_});
  return solution;
}

}  // namespace disredu
