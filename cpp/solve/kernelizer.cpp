#include "solve/kernelizer.hpp"

#include <numeric>

#include "exact/dense_search.hpp"
#include "graph/components.hpp"
#include "graph/whole_graph.hpp"
#include "partition/breadth_first.hpp"
#include "partition/locality.hpp"
#include "reduce/sweep.hpp"
#include "reduce/windows.hpp"
#include "solve/kernel_tuning.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::kernel;

// A sparser graph is peeled quickly anyway. In a denser one, few vertices fit in a neighbourhood,
// and those need not be the ones with most room.
bool suits_crowding(const Remainder& graph) {
  return graph.arcs > kLeastShortlistedDegree * graph.vertices &&
         graph.arcs <= kLargestShortlistedDegree * graph.vertices;
}

// Collective.
bool has_few_low_degrees(Communicator& comm, const Csr& rows) {
  std::int64_t count = 0;
  for (LocalId v = 0; v < rows.vertices(); ++v) count += load_of(rows, v) <= 3 ? 1 : 0;
  return comm.sum(count) < rows.distribution.total() / kVerticesPerLowDegree;
}

}  // namespace

Resistance resistance_of(Run& run, const LocalGraph& graph) {
  Communicator& comm = run.comm;
  const GlobalId vertices = graph.rows().distribution.total();
  if (vertices < kLeastResistingVertices || !run.options.regroup) return Resistance::kNone;
  const Remainder all = {vertices, comm.sum(graph.rows().arcs())};
  if (all.load() < kLeastResistingLoad || !has_few_low_degrees(comm, graph.rows()))
    return Resistance::kNone;
  // A minimum cut would prove a bipartite graph.
  if (looks_random(comm, graph, all)) {
    return BreadthFirst(comm, graph).odd_arcs_over_chance() == 0.0 ? Resistance::kNone
                                                                   : Resistance::kRandom;
  }
  return suits_crowding(all) && share_left_of_sample(comm, graph, run.options) > kResistingShare
             ? Resistance::kClustered
             : Resistance::kNone;
}

Kernelizer::Kernelizer(Run& run, const LocalGraph& input, NextPhase next)
    : run_(run),
      input_(input),
      next_(next),
      pipeline_(run.comm, input),
      regrouper_(run.comm, input.rows(), run.options, run.options.seed),
      earlier_(run.comm, input) {}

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
    if (chosen) advance("partition", redistribute(comm, pipeline_.graph(), *chosen), 0);
  }
  run_.statistics.cut_edges = comm.sum(pipeline_.graph().cut_arcs()) / 2;
}

void Kernelizer::advance(std::string_view method, Step step, Weight offset) {
  const Stage& stage = *step.way_back;
  closed_offset_ += offset;
  pipeline_.advance(std::move(step));
  if (run_.audit() == nullptr || method.empty()) return;
  // The pipeline's own view would take the rows' neighbours over.
  run_.audit()->advanced(method, stage, LocalGraph(run_.comm, pipeline_.rows()), offset);
}

// Without a method, the stage is no exact one.
void Kernelizer::take(std::string_view method, Reduced reduced) {
  reducer_.reset();
  run_.add(reduced.counts);
  advance(method, std::move(reduced.step), reduced.counts.offset);
}

bool Kernelizer::try_stage(std::string_view method,
                           const std::function<std::optional<Reduced>(const LocalGraph&)>& stage) {
  run_.monitor.enter(Phase::kReduce);
  std::optional<Reduced> reduced;
  const bool is_done = run_.attempt([&] { reduced = stage(pipeline_.graph()); });
  if (is_done && reduced) take(method, std::move(*reduced));
  return is_done && reduced;
}

// Returns false if the rules are not worth setting up.
bool Kernelizer::sweep_first() {
  const bool has_swept = try_stage("sweep", [&](const LocalGraph& graph) {
    return sweep(run_.comm, graph, run_.options.rules, run_.monitor);
  });
  // Where sweeps have found work, the other rules will too.
  if (!has_swept && resists_rules()) return false;
  // A search could not take the time away from them.
  if (next_ == NextPhase::kSearch && run_.monitor.deadline()) return true;
  left_ = unreduced();
  const auto load = static_cast<double>(left_.load());
  const bool may_be_last =
      may_shortlist() && !has_strong_rules(run_.options.rules) && suits_crowding(left_);
  const bool has_windows = try_stage("reductions", [&](const LocalGraph& graph) {
    return reduce_in_windows(run_.comm, graph, run_.options, run_.monitor,
                             may_be_last
                                 ? WindowShares{kLargestShareBeforeShortlist, kResistingShare}
                                 : WindowShares{kLargestWindowShare, 1});
  });
  left_ = unreduced();
  // What the windows' borders have held up is then not worth a second look at everything.
  return !has_windows || !may_be_last || !suits_crowding(left_) ||
         static_cast<double>(left_.load()) <= kResistingShare * load;
}

Remainder Kernelizer::unreduced() {
  return {pipeline_.rows().distribution.total(), run_.comm.sum(pipeline_.rows().arcs())};
}

// Peeling comes back to a stage's graph only for a shortlist, or to repair a large border.
bool Kernelizer::is_last_use_of(const LocalGraph& graph) {
  if (next_ != NextPhase::kPeeling || !pipeline_.owns_graph()) return false;
  const Tally total =
      run_.comm.reduce({{graph.rows().arcs(), static_cast<std::int64_t>(graph.shared().size())}});
  const Remainder all = {graph.rows().distribution.total(), total.sum[0], total.sum[1]};
  return all.load() >= kLeastLentLoad && !regrouper_.has_large_border(all) &&
         !regrouper_.looks_random(graph, all);
}

Remainder Kernelizer::reduce_here(RuleSet rules, std::int64_t rounds) {
  run_.monitor.enter(Phase::kSetup);
  const auto open = [&] {
    const LocalGraph& graph = pipeline_.graph();
    reducer_.emplace(run_.comm, graph, run_.options, run_.monitor,
                     is_last_use_of(graph) ? pipeline_.give_up_lists() : Buffer<LocalId>());
  };
  if (!reducer_ && !run_.attempt(open)) {
    reducer_.reset();
    return unreduced();
  }
  if (!pipeline_.graph().has_lists()) pipeline_.give_up_rows();
  run_.monitor.enter(Phase::kReduce);
  reducer_->space().observer = run_.audit();
  if (next_ == NextPhase::kSearch) reducer_->keep_pace_with(input_.rows().distribution.total());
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
  return next_ == NextPhase::kSearch && run_.monitor.deadline() &&
         run_.comm.any(
             Reducer::lags(run_.monitor, vertices_left, input_.rows().distribution.total()));
}

bool Kernelizer::should_end(const Remainder& left) {
  return run_.should_stop() || lags(left.vertices);
}

Remainder Kernelizer::reduce_and_regroup(RuleSet rules) {
  const Aim aim = has_strong_rules(rules)        ? Aim::kSmallestKernel
                  : next_ == NextPhase::kPeeling ? Aim::kSpeed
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
  const Tally total = run_.comm.reduce({{pipeline_.rows().arcs(), run_.monitor.stopped()}, {size}});
  const Remainder whole = {pipeline_.rows().distribution.total(), total.sum[0]};
  const bool is_small = whole.vertices <= (is_dense(whole) ? kMostDenseVerticesSolvedAtOnce
                                                           : kMostVerticesSolvedAtOnce);
  if (total.max[0] < whole.vertices || total.sum[1] > 0 || !run_.options.uses("branch_and_bound") ||
      !is_small) {
    return false;
  }
  // The rules take far longer over a dense graph, and seldom find anything.
  if (is_dense(whole)) budget = std::max(budget, kDenseBudgetPerLoad * whole.load());
  const auto all = all_vertices(pipeline_.graph());
  return solve_parts(std::vector(size > 0 ? 1 : 0, span_of(all)), budget);
}

// The parts are all of this rank's vertices, and no edge leaves one.
bool Kernelizer::solve_parts(const std::vector<Span<const LocalId>>& parts, std::int64_t budget) {
  run_.monitor.enter(Phase::kExact);
  const LocalGraph& graph = pipeline_.graph();
  auto log = std::make_unique<LiftLog>(graph.locals(), graph.locals(), std::vector<int>());
  const std::int64_t allowed = std::min(budget, run_.options.search_budget.value_or(budget));
  std::int64_t left = allowed;
  Weight weight = 0;
  const auto is_solved = [&](Span<const LocalId> part) {
    const DenseOutcome outcome = search_dense({graph, part}, 0, left, run_.monitor);
    for (const LocalId v : outcome.members) log->decide(part[v], true);
    weight += outcome.weight;
    return outcome.weight >= outcome.bound;
  };
  const bool is_done = std::all_of(parts.begin(), parts.end(), is_solved);
  run_.comm.count_work(allowed - left);
  if (run_.comm.any(!is_done)) return false;
  run_.credit = {"branch_and_bound", "branch_and_bound"};
  run_.add(Event::kSolvedComponent, static_cast<std::int64_t>(parts.size()));
  advance("branch_and_bound", {empty_rows(run_.comm.size()), std::move(log)}, weight);
  return true;
}

bool Kernelizer::solve_small_components(std::int64_t budget) {
  const Components components(pipeline_.graph());
  std::vector<Span<const LocalId>> parts;
  for (std::uint32_t i = 0; i < components.count(); ++i) {
    if (components.is_whole(i) &&
        static_cast<std::int64_t>(components.vertices(i).size()) <= kMostVerticesSolvedAtOnce)
      parts.push_back(components.vertices(i));
  }
  return !run_.comm.any(parts.size() < components.count() || run_.monitor.stopped()) &&
         solve_parts(parts, budget);
}

bool Kernelizer::is_random() {
  return run_.attempt([&] { pipeline_.graph(); }) &&
         regrouper_.looks_random(pipeline_.graph(), left_);
}

bool Kernelizer::may_shortlist() const {
  const Options& options = run_.options;
  return next_ == NextPhase::kPeeling && options.regroup && options.rating == Rating::kRatio &&
         left_.load() > std::min(kLeastShortlistedLoad, options.regroup_limit.value_or(INT64_MAX));
}

bool Kernelizer::suits_shortlist() {
  return may_shortlist() && (suits_crowding(left_) || is_random());
}

// Whether the rules would hardly shrink the graph, and a shortlist is to follow anyway.
bool Kernelizer::resists_rules() {
  if (next_ != NextPhase::kPeeling || has_strong_rules(run_.options.rules)) return false;
  left_ = unreduced();
  if (!has_few_low_degrees(run_.comm, pipeline_.rows()) || !suits_shortlist()) return false;
  if (is_random()) return true;
  std::optional<double> share;
  if (left_.load() / run_.comm.size() > kLeastSampledLoad)
    run_.attempt([&] { share = share_left_of_sample(run_.comm, pipeline_.graph(), run_.options); });
  return share > kFutileShare;
}

// Before the search of a graph that resists them, rules need ample time.
RuleSet Kernelizer::rules_worth_their_time() {
  const Options& options = run_.options;
  Resistance resistance = Resistance::kNone;
  if (next_ == NextPhase::kSearch && !options.search_budget)
    run_.attempt([&] { resistance = resistance_of(run_, pipeline_.graph()); });
  if (resistance == Resistance::kNone) return options.rules;
  const double seconds_per_load = (run_.monitor.deadline().value_or(0) - run_.monitor.seconds()) /
                                  static_cast<double>(run_.comm.max(load_of(pipeline_.rows())));
  if (!run_.comm.any(seconds_per_load < kSecondsForStrongRules)) return options.rules;
  const bool is_short = run_.comm.any(seconds_per_load < kSecondsForPaperRules);
  return is_short || resistance == Resistance::kRandom ? 0 : options.rules & kPaperRules;
}

Remainder Kernelizer::reduce_in_stages() {
  const RuleSet rules = rules_worth_their_time();
  if (rules == 0 && run_.options.rules != 0) return unreduced();
  const bool may_solve = next_ == NextPhase::kSearch && has_strong_rules(rules);
  if (may_solve && solve_at_once(kBudgetBeforeRules)) return {};
  if (run_.options.sweep && !sweep_first()) {
    Remainder all = unreduced();
    run_.attempt(
        [&] { all.interface_vertices = run_.comm.sum(pipeline_.graph().interface_vertices()); });
    return all;
  }
  // The rules would end before their first step, and setting them up costs the search its time.
  if (lags(pipeline_.rows().distribution.total())) return unreduced();
  // The strong rules cost more and add edges, so they wait until the others have regrouped.
  const Remainder left = reduce_and_regroup(rules & kPaperRules);
  if (!has_strong_rules(rules) || left.vertices == 0 || should_end(left)) return left;
  // A fresh copy is dense in memory, and starts with every vertex queued.
  close();
  if (may_solve && !run_.should_stop())
    earlier_.keep_plain(pipeline_, run_.comm.sum(closed_offset_));
  if (may_solve && solve_at_once(kBudgetBeforeStrongRules)) return {};
  return reduce_and_regroup(rules);
}

void Kernelizer::reduce() {
  run_.credit = {"reductions", "reductions"};
  left_ = reduce_in_stages();
  run_.add(regrouper_.counts());

  const Buffer<Weight>& weights = pipeline_.rows().weights;
  const Weight offset = closed_offset_ + (reducer_ ? reducer_->space().totals.offset : 0);
  const Weight live = reducer_ ? reducer_->space().totals.live_weight
                               : std::accumulate(weights.begin(), weights.end(), Weight{0});
  const Tally total = run_.comm.reduce({{offset, live}});
  size_ = {left_.vertices, left_.arcs / 2, total.sum[0]};
  bound_ = total.sum[0] + total.sum[1];
}

void Kernelizer::solve_tiny_kernel() {
  const GlobalId input = input_.rows().distribution.total();
  if (size_.vertices == 0 || size_.vertices > input / kInputPerTinyKernel ||
      !run_.options.uses("branch_and_bound"))
    return;
  close();
  // It may cost a part of what a rank's pass over the input would.
  if (reducer_ || !solve_small_components(std::max(kBudgetBeforeRules, input / run_.comm.size()))) {
    reduce_here(0, 0);
    return;
  }
  left_ = {};
  size_ = {0, 0, run_.comm.sum(closed_offset_)};
  bound_ = size_.offset;
}

void Kernelizer::close() {
  std::optional<Reduced> closed;
  if (reducer_ && run_.attempt([&] { closed = reducer_->close(); }))
    take("reductions", std::move(*closed));
}

void Kernelizer::discard() {
  run_.monitor.enter(Phase::kLift);
  if (reducer_) take({}, reducer_->discard());
}

Mask Kernelizer::abandon_stage() {
  const Reduced peeled = reducer_->discard();
  reducer_.reset();
  run_.add(peeled.counts);
  return peeled.step.way_back->lift(run_.comm, {});
}

bool Kernelizer::may_copy(std::int64_t load) {
  if (run_.comm.size() == 1 || load > load_limit()) return false;
  run_.add(PlacementCounts{0, load});
  return true;
}

}  // namespace disredu
