#include "solve/form_scheduler.hpp"

#include "bound/edge_cover.hpp"
#include "construct/greedy.hpp"
#include "partition/locality.hpp"
#include "solve/certificate.hpp"
#include "solve/first_set.hpp"
#include "solve/quick.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::forms;

}  // namespace

FormScheduler::FormScheduler(Run& run, Kernelizer& kernelizer, const LocalGraph& input,
                             const Lists<GlobalId>* groups, Start start)
    : run_(run),
      kernelizer_(kernelizer),
      input_(input),
      groups_(groups),
      budget_(run.options.budget_or(
          tuning::budget::of_graph(run.comm.sum(load_of(input.rows())), run.comm.size()))),
      extension_(run.options.budget_or(tuning::budget::kPatient) - budget_),
      weight_(kernelizer.size().offset) {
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
  first_set_ = start == Start::kBest || (start == Start::kBestUnlessRandom && !is_random)
                   ? carry(run.best(), 0, kernel.form)
                   : first_set(run, kernel.form, is_random, kernelizer.may_copy(kernel.form.load));
  run.monitor.set_vertices_left(kernel.form.vertices);
  run.monitor.enter(Phase::kExact);
  run.set_budget(budget_);
  if (run.attempt([&] { open(kernel, first_set_); })) {
    report();
  } else {
    kernel.solver.reset();
    weight_ += run.comm.sum(weight_of(*kernel.form.graph, span_of(members_of(first_set_))));
    run.announce(run.credit.finder, weight_, [this] { return completed(run_, input_, best()); });
  }
  run.set_budget(budget_);
}

// The first set of such a graph takes most of the time, and the other bounds come after it.
void FormScheduler::bound_by_edges_first(const Form& kernel) {
  run_.monitor.enter(Phase::kExact);
  const Weight bound = bound_by_edges(run_.comm, *kernel.graph, run_.monitor);
  run_.tighten("edge_cover", kernel.offset + bound);
  run_.monitor.set_bound(run_.bound());
}

void FormScheduler::offer(const Mask& chosen) {
  FormState& kernel = forms_.front();
  if (run_.attempt([&] { kernel.solver->offer(carry(chosen, 0, kernel.form)); })) report();
}

Mask FormScheduler::carry(Mask chosen, std::size_t from, const Form& to) {
  chosen = kernelizer_.pipeline().stages().carry(run_.comm, std::move(chosen), from, to.stages);
  if (from < to.stages) drop_conflicts(run_.comm, *to.graph, chosen);
  run_.comm.count_work(extend_greedily(run_.comm, *to.graph, run_.options, chosen));
  return chosen;
}

void FormScheduler::open(FormState& state, const Mask& start) {
  const double quick_budget =
      std::min(run_.monitor.deadline() ? run_.left() : budget_, static_cast<double>(kMaxWeightSum));
  state.solver.emplace(run_.comm, *state.form.graph, kernelizer_.may_copy(state.form.load), start,
                       std::llround(quick_budget / 2), state.context);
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
    if (i > 0 && kTrialPerLoad * load > kLeastShare * run_.left()) share *= 1 - trust;
    share += (trust * gains_.part(i)) + (i == 0 ? 1 - gaining : 0);
    if (state.solver && work_to_proof(state) == least)
      share += share_of_proof(least / run_.left(), gains_.idleness());
    if (!state.solver && kTrialPerLoad * load > kTrialShare * run_.left()) share = 0;
  }
  const bool has_groups = groups_ != nullptr && run_.options.uses("relaxation");
  turns_.shares.back() = !has_groups ? 0 : is_group_bound_lowest_ ? kTrialShare : kLeastShare;
}

void FormScheduler::advance(std::size_t index, double work) {
  FormState& state = forms_[index];
  const bool is_behind =
      !state.solver || state.form.offset + state.solver->standing().weight < run_.weight();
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
  state.solver->run({work, run_.left(), run_.weight() - state.form.offset});
}

void FormScheduler::advance_group_bound(double work) {
  run_.monitor.enter(Phase::kExact);
  if (!group_bound_)
    group_bound_.emplace(run_.comm, input_, run_.options.seed, /*uses_cycles=*/false,
                         local_groups(run_.comm, input_, *groups_));
  run_.comm.count_work(group_bound_->advance(std::llround(work)));
}

// Where several methods have gained in one round, one of them stands for all.
void FormScheduler::report() {
  const Tally last = run_.comm.reduce({{}, {1 + counts_.finder, 1 + counts_.prover}});
  counts_.finder = counts_.prover = -1;
  if (last.max[0] > 0) run_.credit.finder = kMethodNames[last.max[0] - 1];
  Weight bound = run_.bound();
  for (std::size_t i = 0; i < forms_.size(); ++i) {
    if (!forms_[i].solver) continue;
    const Standing& standing = forms_[i].solver->standing();
    if (const Weight weight = forms_[i].form.offset + standing.weight; weight > weight_)
      std::tie(leader_, weight_) = std::pair(i, weight);
    bound = std::min(bound, forms_[i].form.offset + standing.bound);
  }
  run_.announce(run_.credit.finder, weight_, [this] { return completed(run_, input_, best()); });
  expect(bound >= run_.weight(), "a form's bound is below a known set");
  run_.tighten(last.max[1] > 0 ? kMethodNames[last.max[1] - 1] : "clique_cover", bound);
  if (!group_bound_ || !group_bound_->dual()) return;
  is_group_bound_lowest_ = group_bound_->dual()->bound() <= run_.bound();
  run_.tighten("relaxation", group_bound_->dual()->bound());
}

void FormScheduler::run_round() {
  set_shares();
  const std::size_t index = turns_.next();
  const auto load = static_cast<double>(forms_[std::min(index, forms_.size() - 1)].form.load);
  const double longest =
      run_.comm.size() == 1
          ? kLongestRound
          : std::clamp(kSharedRoundPerLoad * load, kLongestSharedRound, kLongestRoundOnLargeForm);
  const double allowed =
      std::min(std::clamp(gains_.spent() / kRoundsPerRun, kShortestRound, longest), run_.left());
  const Weight weight_before = run_.weight();
  if (run_.attempt(
          [&] { index < forms_.size() ? advance(index, allowed) : advance_group_bound(allowed); }))
    report();
  // Even a round in which no method could run must use up the budget.
  const double cost = run_.take_stock(allowed / 2);
  turns_.charge(index, cost);
  gains_.note(index, cost, static_cast<double>(run_.weight() - weight_before));
  if (index < forms_.size()) forms_[index].spent += cost;
  // The methods have planned for the first budget, so that an easy graph did not wait for slow
  // ones.
  if (run_.left() > kShortestRound || extension_ <= 0) return;
  budget_ += extension_;
  run_.set_budget(run_.left() + std::exchange(extension_, 0));
}

std::pair<Mask, std::size_t> FormScheduler::best_as_found() {
  // The way into a form can lose weight.
  if (run_.weight() > weight_) return {run_.best(), 0};
  return {forms_[leader_].solver->best(), forms_[leader_].form.stages};
}

Mask FormScheduler::best() {
  FormState& state = forms_[leader_];
  return kernelizer_.pipeline().stages().carry(
      run_.comm, state.solver ? state.solver->best() : first_set_, state.form.stages, 0);
}

}  // namespace disredu
