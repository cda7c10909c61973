#include "solve/form_scheduler.hpp"

#include "bound/edge_cover.hpp"
#include "construct/greedy.hpp"
#include "partition/locality.hpp"
#include "solve/certificate.hpp"
#include "solve/first_set.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::forms;

// Ranks divide only the load that is beyond what one searches in about two seconds.
constexpr std::int64_t kLargestUndividedLoad = std::int64_t{1} << 24;

// Rounds grow with the run. Several ranks meet more often, to share out a tree.
constexpr double kRoundsPerRun = 32;
constexpr double kShortestRound = 1 << 16;
constexpr double kLongestRound = 1 << 22;
constexpr double kLongestSharedRound = 1 << 20;
// A method's single step can be a pass over the graph, and the others must not wait that out.
constexpr double kSharedRoundPerLoad = 4;
constexpr double kLongestRoundOnLargeForm = 1 << 24;

// For each vertex and adjacency entry of a form: its cost of entering, and
// the work between two times that it is given the best set.
constexpr double kEntryPerLoad = 48;
constexpr double kBriefingPerLoad = 256;
constexpr double kLeastTrial = 1 << 25;
constexpr std::int64_t kLeastLoadForEdgeBound = 1 << 12;

double budget_for(Run& run, const LocalGraph& input) {
  const std::int64_t load = run.comm.sum(load_of(input.rows()));
  const std::int64_t counted =
      std::max(load / run.comm.size(), std::min(load, kLargestUndividedLoad));
  return static_cast<double>(
      run.options.search_budget.value_or(kLeastBudget + (kBudgetPerLoad * counted)));
}

}  // namespace

FormScheduler::FormScheduler(Run& run, Kernelizer& kernelizer, const LocalGraph& input,
                             const Lists<GlobalId>* groups)
    : run_(run),
      kernelizer_(kernelizer),
      input_(input),
      groups_(groups),
      budget_(budget_for(run, input)),
      last_budget_(run.options.search_budget || run.options.is_brief
                       ? budget_
                       : std::max(budget_, kPatientBudget)),
      weight_(kernelizer.size().offset),
      bound_(kernelizer.bound()) {
  const Meter meter(run.monitor);
  for (const Form& form : kernelizer.forms()) {
    turns_.add(forms_.empty() ? 0 : kEntryPerLoad * static_cast<double>(form.load));
    const SearchContext context = {run.comm,
                                   run.options,
                                   run.monitor,
                                   counts_,
                                   mix(run.options.seed, form.stages),
                                   run.audit(),
                                   form.stages,
                                   kernelizer.load_limit()};
    forms_.emplace_back(form, context);
  }
  turns_.add(0);
  FormState& kernel = forms_.front();
  // Of the input, since struction adds triangles.
  const bool is_random = looks_random(
      run.comm, input, {kernel.form.vertices, kernel.form.load - kernel.form.vertices});
  if (is_random && kernel.form.load > kLeastLoadForEdgeBound) bound_by_edges_first(kernel.form);
  first_set_ = first_set(run, kernel.form, is_random, kernelizer.may_copy(kernel.form.load));
  run.monitor.set_vertices_left(kernel.form.vertices);
  run.monitor.enter(Phase::kExact);
  is_stopped_ = !run.attempt([&] { open(kernel, first_set_); });
  if (is_stopped_) {
    kernel.solver.reset();
    weight_ += run.comm.sum(weight_of(*kernel.form.graph, span_of(members_of(first_set_))));
  }
  take_stock(meter, work());
}

// The first set of such a graph takes most of the time, and the other bounds come after it.
void FormScheduler::bound_by_edges_first(const Form& kernel) {
  run_.monitor.enter(Phase::kExact);
  const Weight bound = kernel.offset + bound_by_edges(run_.comm, *kernel.graph, run_.monitor);
  if (bound >= bound_) return;
  bound_ = bound;
  run_.credit.prover = "edge_cover";
  run_.monitor.set_bound(bound);
  run_.note({slowest(run_.comm, run_.monitor.seconds()), run_.credit.prover, bound, true});
}

void FormScheduler::offer(const Candidate& candidate) {
  const Meter meter(run_.monitor);
  if (candidate.weight > weight_) {
    offered_ = candidate.chosen;
    weight_ = candidate.weight;
  }
  FormState& kernel = forms_.front();
  is_stopped_ = is_stopped_ || !run_.attempt([&] {
    kernel.solver->offer(carry(candidate.chosen, 0, kernel.form));
  });
  take_stock(meter, work());
}

Mask FormScheduler::carry(Mask chosen, std::size_t from, const Form& to) {
  chosen = kernelizer_.pipeline().stages().carry(run_.comm, std::move(chosen), from, to.stages);
  if (from < to.stages) drop_conflicts(run_.comm, *to.graph, chosen);
  run_.comm.count_work(extend_greedily(run_.comm, *to.graph, run_.options, chosen));
  return chosen;
}

void FormScheduler::open(FormState& state, const Mask& start) {
  const double quick_budget =
      std::min(run_.monitor.deadline() ? horizon() : budget_, static_cast<double>(kMaxWeightSum));
  state.solver.emplace(run_.comm, *state.form.graph, kernelizer_.may_copy(state.form.load), start,
                       std::llround(quick_budget / 2), state.context);
}

double FormScheduler::horizon() const {
  const std::optional<double> deadline = run_.monitor.deadline();
  return deadline ? (*deadline - seconds_) * Meter::kWorkPerSecond : budget_ - gains_.spent();
}

void FormScheduler::set_shares() {
  const auto work_to_proof = [](const FormState& state) {
    return state.solver ? state.solver->standing().work_to_proof : ExactMethod::kHopeless;
  };
  double least = ExactMethod::kHopeless;
  // The longer none has gained, the more goes to the kernel.
  const double trust = 1 - gains_.idleness();
  double gaining = 0;
  for (std::size_t i = 0; i < forms_.size(); ++i) {
    least = std::min(least, work_to_proof(forms_[i]));
    gaining += trust * gains_.part(i);
  }
  for (std::size_t i = 0; i < forms_.size(); ++i) {
    const FormState& state = forms_[i];
    const auto load = static_cast<double>(state.form.load);
    double& share = turns_.shares[i];
    share = state.spent < kLeastTrial + (kTrialPerLoad * load) ? kTrialShare : kLeastShare;
    if (i > 0 && kTrialPerLoad * load > kLeastShare * horizon()) share *= 1 - trust;
    share += (trust * gains_.part(i)) + (i == 0 ? 1 - gaining : 0);
    if (state.solver && work_to_proof(state) == least)
      share += share_of_proof(least / horizon(), gains_.idleness());
    if (!state.solver && kTrialPerLoad * load > kTrialShare * horizon()) share = 0;
  }
  const bool has_groups = groups_ != nullptr && run_.options.uses("relaxation");
  turns_.shares.back() = !has_groups ? 0 : is_group_bound_lowest_ ? kTrialShare : kLeastShare;
}

void FormScheduler::advance(std::size_t index, double work) {
  FormState& state = forms_[index];
  const bool is_behind =
      !state.solver || state.form.offset + state.solver->standing().weight < weight_;
  if (!state.solver ||
      (is_behind && gains_.spent() > state.briefed_at + (kBriefingPerLoad *
                                                         static_cast<double>(state.form.load)))) {
    auto [found, stages] = best_as_found();
    const Mask best = carry(std::move(found), stages, state.form);
    state.briefed_at = gains_.spent();
    if (state.solver) {
      state.solver->offer(best);
    } else {
      open(state, best);
    }
  }
  state.solver->run({work, horizon(), weight_ - state.form.offset});
}

void FormScheduler::advance_group_bound(double work) {
  run_.monitor.enter(Phase::kExact);
  if (!group_bound_)
    group_bound_.emplace(run_.comm, input_, run_.options.seed, /*uses_cycles=*/false,
                         local_groups(run_.comm, input_, *groups_));
  run_.comm.count_work(group_bound_->advance(std::llround(work)));
}

// Where several methods have gained in one round, one of them stands for all.
void FormScheduler::give_credit(bool has_new_bound) {
  const Tally last = run_.comm.reduce({{}, {1 + counts_.finder, 1 + counts_.prover}});
  if (last.max[0] > 0) run_.credit.finder = kMethodNames[last.max[0] - 1];
  if (!has_new_bound) return;
  run_.credit.prover = last.max[1] > 0 ? kMethodNames[last.max[1] - 1] : "clique_cover";
}

// Returns the cost on the busiest rank.
double FormScheduler::take_stock(const Meter& meter, std::int64_t work_before) {
  const double cost = meter.cost(static_cast<double>(work() - work_before));
  const Tally total = run_.comm.reduce(
      {{run_.monitor.should_stop()},
       {std::llround(run_.monitor.seconds() * kMicrosecondsPerSecond), std::llround(cost)}});
  seconds_ = static_cast<double>(total.max[0]) / kMicrosecondsPerSecond;
  const std::pair before(weight_, bound_);
  for (std::size_t i = 0; i < forms_.size() && !is_stopped_; ++i) {
    if (!forms_[i].solver) continue;
    const Standing& standing = forms_[i].solver->standing();
    if (const Weight weight = forms_[i].form.offset + standing.weight; weight > weight_) {
      leader_ = i;
      weight_ = weight;
      offered_.reset();
    }
    bound_ = std::min(bound_, forms_[i].form.offset + standing.bound);
  }
  if (std::pair(weight_, bound_) != before) give_credit(bound_ < before.second);
  counts_.finder = counts_.prover = -1;
  if (group_bound_ && group_bound_->dual() && !is_stopped_) {
    if (group_bound_->dual()->bound() < bound_) run_.credit.prover = "relaxation";
    is_group_bound_lowest_ = group_bound_->dual()->bound() <= bound_;
    bound_ = std::min(bound_, group_bound_->dual()->bound());
  }
  is_stopped_ = is_stopped_ || total.sum[0] > 0;
  return static_cast<double>(total.max[1]);
}

void FormScheduler::run_round() {
  set_shares();
  const std::size_t index = turns_.next();
  const auto load = static_cast<double>(forms_[std::min(index, forms_.size() - 1)].form.load);
  const double longest =
      run_.comm.size() == 1
          ? kLongestRound
          : std::clamp(kSharedRoundPerLoad * load, kLongestSharedRound, kLongestRoundOnLargeForm);
  const std::int64_t work_before = work();
  const double allowed =
      std::min(std::clamp(gains_.spent() / kRoundsPerRun, kShortestRound, longest), horizon());
  const Meter meter(run_.monitor);
  const Weight weight_before = weight_;
  is_stopped_ = !run_.attempt(
      [&] { index < forms_.size() ? advance(index, allowed) : advance_group_bound(allowed); });
  // Even a round in which no method could run must use up the budget.
  const double cost = std::max(take_stock(meter, work_before), allowed / 2);
  turns_.charge(index, cost);
  gains_.note(index, cost, static_cast<double>(weight_ - weight_before));
  if (index < forms_.size()) forms_[index].spent += cost;
  // The methods have planned for the first budget, so that an easy graph did not wait for slow
  // ones.
  if (gains_.spent() >= budget_) budget_ = last_budget_;
}

std::pair<Mask, std::size_t> FormScheduler::best_as_found() {
  if (offered_) return {*offered_, 0};
  FormState& state = forms_[leader_];
  return {state.solver ? state.solver->best() : first_set_, state.form.stages};
}

Mask FormScheduler::best() {
  auto [found, stages] = best_as_found();
  return kernelizer_.pipeline().stages().carry(run_.comm, std::move(found), stages, 0);
}

}  // namespace disredu
