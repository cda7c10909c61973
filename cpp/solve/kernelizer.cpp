#include "solve/kernelizer.hpp"

#include <cmath>
#include <numeric>

#include "construct/likely.hpp"
#include "construct/peeler.hpp"
#include "construct/repair.hpp"
#include "construct/shortlist.hpp"
#include "exact/dense_search.hpp"
#include "graph/whole_graph.hpp"
#include "reduce/sweep.hpp"

namespace disredu {
namespace {

// Reductions that cross a border again and again, as along a path that alternates between ranks,
// take a round for each step. After this many, regrouping is the faster way on.
constexpr std::int64_t kRoundsBeforeRegrouping = 32;

// Up to here a set is two words, and a step of branch and bound takes nanoseconds. It gets about as
// long as setting up the rules would take, and later a tenth of what struction would.
constexpr std::size_t kMostVerticesSolvedAtOnce = 128;
constexpr std::int64_t kBudgetBeforeRules = 1 << 12;
constexpr std::int64_t kBudgetBeforeStrongRules = 1 << 19;

// An earlier graph is searched beside the kernel up to this load, and this multiple of the
// kernel's, unless its size is within this share of the next one's.
constexpr std::int64_t kLargestEarlierForm = std::int64_t{1} << 22;
constexpr std::int64_t kLargestFormRatio = 32;
constexpr double kSimilarSize = 0.02;

// In a random graph with fewer vertices of degree 2 or less than this, the rules remove too little
// to pay for the ghosts' lists.
constexpr std::int64_t kVerticesPerLowDegree = 20;

}  // namespace

Kernelizer::Kernelizer(Run& run, const LocalGraph& input)
    : run_(run),
      input_(input),
      pipeline_(run.comm, input),
      regrouper_(run.comm, input.rows(), run.options, run.options.seed) {}

void Kernelizer::place(const std::optional<Blocks>& blocks) {
  Communicator& comm = run_.comm;
  const Options& options = run_.options;
  if (options.rebalance && !blocks) rebalance(comm, pipeline_);
  if (blocks || options.partition) {
    run_.monitor.enter(Phase::kPartition);
    const std::optional<Blocks> chosen =
        blocks ? blocks
               : partition_input(comm, pipeline_.graph(), options, options.seed,
                                 run_.hooks.partitioner);
    if (chosen) pipeline_.advance(redistribute(comm, pipeline_.graph(), *chosen));
  }
  run_.statistics.cut_edges = comm.sum(pipeline_.graph().cut_arcs()) / 2;
}

void Kernelizer::take(Reduced reduced) {
  reducer_.reset();
  run_.add(reduced.counts);
  closed_offset_ += reduced.counts.offset;
  pipeline_.advance(std::move(reduced.step));
}

void Kernelizer::sweep_first() {
  run_.monitor.enter(Phase::kReduce);
  std::optional<Reduced> swept;
  const bool is_done = run_.attempt(
      [&] { swept = sweep(run_.comm, pipeline_.graph(), run_.options.rules, run_.monitor); });
  has_swept_ = is_done && swept;
  if (has_swept_) take(std::move(*swept));
}

Remainder Kernelizer::unreduced() {
  return {pipeline_.rows().distribution.total(), run_.comm.sum(pipeline_.rows().arcs())};
}

Remainder Kernelizer::reduce_here(RuleSet rules, std::int64_t rounds) {
  run_.monitor.enter(Phase::kSetup);
  if (!reducer_ && !run_.attempt([&] {
        reducer_.emplace(run_.comm, pipeline_.graph(), run_.options, run_.monitor);
      })) {
    reducer_.reset();
    return unreduced();
  }
  run_.monitor.enter(Phase::kReduce);
  if (has_search_ahead_) reducer_->keep_pace_with(input_.rows().distribution.total());
  return reducer_->run(rules, run_.options, rounds);
}

void Kernelizer::regroup(const Remainder& left, const Regrouper::Plan& plan) {
  close();
  run_.attempt([&] {
    if (const auto blocks = regrouper_.choose_blocks(pipeline_.graph(), left, plan)) {
      pipeline_.advance(redistribute(run_.comm, pipeline_.graph(), *blocks));
    }
  });
}

bool Kernelizer::lags(std::int64_t vertices_left) {
  return has_search_ahead_ && run_.monitor.deadline() &&
         run_.comm.any(
             Reducer::lags(run_.monitor, vertices_left, input_.rows().distribution.total()));
}

bool Kernelizer::should_end(const Remainder& left) {
  return run_.should_stop() || lags(left.vertices);
}

Remainder Kernelizer::reduce_and_regroup(RuleSet rules) {
  const Aim aim = has_strong_rules(rules) ? Aim::kSmallestKernel
                  : has_peeling_ahead_    ? Aim::kSpeed
                                          : Aim::kSmallKernel;
  if (!run_.options.regroup || run_.comm.size() == 1) {
    return reduce_here(rules, Reducer::kUnlimitedRounds);
  }
  while (true) {
    const Remainder left = reduce_here(rules, kRoundsBeforeRegrouping);
    run_.monitor.enter(Phase::kRegroup);
    if (should_end(left)) return left;
    const std::optional<Regrouper::Plan> plan = regrouper_.plan(pipeline_.graph(), left, aim);
    if (!plan) return left.unfinished ? reduce_here(rules, Reducer::kUnlimitedRounds) : left;
    regroup(left, *plan);
  }
}

bool Kernelizer::solve_at_once(std::int64_t budget) {
  const LocalId size = pipeline_.rows().vertices();
  if (run_.comm.size() > 1 || size > kMostVerticesSolvedAtOnce || run_.monitor.stopped() ||
      !run_.options.uses("branch_and_bound")) {
    return false;
  }
  run_.monitor.enter(Phase::kExact);
  const std::int64_t allowed = std::min(budget, run_.options.search_budget.value_or(budget));
  std::int64_t left = allowed;
  const LocalGraph& graph = pipeline_.graph();
  const DenseOutcome outcome =
      search_dense({graph, span_of(all_vertices(graph))}, 0, left, run_.monitor);
  run_.add_work(allowed - left);
  if (outcome.weight < outcome.bound) return false;
  auto log = std::make_unique<LiftLog>(size, size, std::vector<int>());
  for (const LocalId v : outcome.members) log->decide(v, true);
  closed_offset_ += outcome.weight;
  run_.add(Event::kSolvedComponent, 1);
  pipeline_.advance({empty_rows(1), std::move(log)});
  return true;
}

void Kernelizer::keep_plain_form(const Remainder& left) {
  if (left.load() > kLargestEarlierForm || run_.should_stop()) return;
  plain_rows_ = pipeline_.rows();
  plain_form_ = {nullptr, pipeline_.stages().count(), run_.comm.sum(closed_offset_), left.vertices,
                 left.load()};
}

bool Kernelizer::may_peel_by_beliefs() const {
  const Options& options = run_.options;
  return has_peeling_ahead_ && run_.comm.size() > 1 && options.regroup &&
         options.rating == Rating::kRatio;
}

std::optional<Remainder> Kernelizer::irreducible_tangle() {
  // Where sweeps have found work, the other rules will too.
  if (!may_peel_by_beliefs() || has_swept_ || !run_.options.sweep ||
      has_strong_rules(run_.options.rules) || !run_.attempt([&] { pipeline_.graph(); })) {
    return std::nullopt;
  }
  const LocalGraph& graph = pipeline_.graph();
  std::int64_t of_low_degree = 0;
  for (LocalId v = 0; v < graph.locals(); ++v)
    of_low_degree += graph.neighbours(v).size() <= 2 ? 1 : 0;
  const Tally total =
      run_.comm.reduce({{graph.rows().arcs(), graph.interface_vertices(), of_low_degree}});
  const Remainder all = {graph.rows().distribution.total(), total.sum[0], total.sum[1]};
  is_tangled_ =
      total.sum[2] < all.vertices / kVerticesPerLowDegree && regrouper_.is_tangled(graph, all);
  return is_tangled_ ? std::optional(all) : std::nullopt;
}

Remainder Kernelizer::reduce_in_stages(bool may_solve) {
  const RuleSet rules = run_.options.rules;
  may_solve = may_solve && has_strong_rules(rules);
  if (may_solve && solve_at_once(kBudgetBeforeRules)) return {};
  if (run_.options.sweep) sweep_first();
  // The rules would end before their first step, and setting them up costs the search its time.
  if (lags(pipeline_.rows().distribution.total())) return unreduced();
  if (const std::optional<Remainder> all = irreducible_tangle()) return *all;
  // The strong rules cost more and add edges, so they wait until the others have regrouped.
  const Remainder left = reduce_and_regroup(rules & kPaperRules);
  if (!has_strong_rules(rules) || left.vertices == 0 || should_end(left)) return left;
  // A fresh copy is dense in memory, and starts with every vertex queued.
  close();
  if (may_solve) keep_plain_form(left);
  if (may_solve && solve_at_once(kBudgetBeforeStrongRules)) return {};
  return reduce_and_regroup(rules);
}

void Kernelizer::reduce(Sequel sequel) {
  const bool may_solve = sequel == Sequel::kSearch;
  has_peeling_ahead_ = sequel == Sequel::kPeeling;
  has_search_ahead_ = may_solve;
  left_ = reduce_in_stages(may_solve);
  run_.add(regrouper_.counts());

  const Buffer<Weight>& weights = pipeline_.rows().weights;
  const Weight offset = closed_offset_ + (reducer_ ? reducer_->space().totals.offset : 0);
  const Weight live = reducer_ ? reducer_->space().totals.live_weight
                               : std::accumulate(weights.begin(), weights.end(), Weight{0});
  const Tally total = run_.comm.reduce({{offset, live}});
  size_ = {left_.vertices, left_.arcs / 2, total.sum[0]};
  bound_ = total.sum[0] + total.sum[1];
}

void Kernelizer::close() {
  std::optional<Reduced> closed;
  if (reducer_ && run_.attempt([&] { closed = reducer_->close(); })) take(std::move(*closed));
}

Mask Kernelizer::peel_by_beliefs() {
  close();
  if (!run_.attempt([&] { pipeline_.graph(); })) {
    discard();
    return pipeline_.lift_nothing();
  }
  const Options& options = run_.options;
  const LocalGraph& kernel = pipeline_.graph();
  const auto shortlist = [&] {
    Buffer<LocalId> likely = likely_vertices(run_.comm, kernel);
    run_.add(Event::kPeel, kernel.locals() - static_cast<std::int64_t>(likely.size()));
    return likely;
  };
  Mask chosen = peel_among(run_.comm, kernel, shortlist, options, options, options, run_.monitor,
                           kPatientBatches);
  run_.monitor.enter(Phase::kLift);
  return pipeline_.lift(std::move(chosen));
}

Mask Kernelizer::peel() {
  run_.monitor.enter(Phase::kPeel);
  if (is_tangled_ ||
      (reducer_ && may_peel_by_beliefs() && regrouper_.is_tangled(pipeline_.graph(), left_))) {
    return peel_by_beliefs();
  }
  const Options& options = run_.options;
  const bool repairs = reducer_ && options.regroup && regrouper_.is_thick(left_);
  if (reducer_ && size_.vertices > 0) {
    const Batches unrepaired = options.regroup ? kLargeBatches : kSmallBatches;
    const Batches batches = repairs ? kMediumBatches : unrepaired;
    run_.add(Event::kPeel,
             disredu::peel(run_.comm, *reducer_, options, options, run_.monitor, batches).peeled);
  }
  if (!repairs) {
    discard();
    return pipeline_.lift_nothing();
  }
  const Reduced peeled = reducer_->discard();
  reducer_.reset();
  run_.add(peeled.counts);
  run_.monitor.enter(Phase::kLift);
  Mask chosen = peeled.step.way_back->lift(run_.comm, {});
  run_.monitor.enter(Phase::kPeel);
  repair(run_.comm, pipeline_.graph(), options, options, options, run_.monitor, chosen);
  run_.monitor.enter(Phase::kLift);
  return pipeline_.lift(std::move(chosen));
}

void Kernelizer::discard() {
  run_.monitor.enter(Phase::kLift);
  if (reducer_) take(reducer_->discard());
}

std::vector<Form> Kernelizer::forms() {
  const std::int64_t load = size_.vertices + (2 * size_.edges);
  std::vector<Form> forms = {
      {&pipeline_.graph(), pipeline_.stages().count(), size_.offset, size_.vertices, load}};
  const auto differ = [](std::int64_t a, std::int64_t b) {
    return static_cast<double>(std::abs(a - b)) > kSimilarSize * static_cast<double>(a);
  };
  const auto is_worthwhile = [&](const Form& form) {
    return form.load <= std::min(kLargestEarlierForm, kLargestFormRatio * load) &&
           (differ(form.vertices, forms.back().vertices) || differ(form.load, forms.back().load));
  };
  if (plain_rows_ && is_worthwhile(plain_form_)) {
    plain_form_.graph = &plain_graph_.emplace(run_.comm, *plain_rows_, LocalGraph::Consume{});
    forms.push_back(plain_form_);
  }
  const Form input = {&input_, 0, 0, input_.rows().distribution.total(),
                      run_.comm.sum(load_of(input_.rows()))};
  if (is_worthwhile(input)) forms.push_back(input);
  return forms;
}

bool Kernelizer::may_copy(std::int64_t load) {
  if (!run_.options.regroup || !regrouper_.admits_copy(load)) return false;
  run_.add(PlacementCounts{0, load});
  return true;
}

}  // namespace disredu
