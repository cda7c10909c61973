#include "solve/pipeline.hpp"

#include "reduce/kernel.hpp"
#include "reduce/sweep.hpp"
#include "solve/peeler.hpp"

namespace disredu {
namespace {

// Reductions that cross a border again and again, as along a path that alternates between ranks,
// take a round for each step. After this many, regrouping is the faster way on.
constexpr std::int64_t kRoundsBeforeRegrouping = 32;

}  // namespace

Pace pace_of(const Options& options) {
  return {options.asynchronous, options.buffer_bytes, options.poll_interval};
}

Pipeline::Pipeline(Communicator& comm, const LocalGraph& input, const Options& options,
                   Monitor& monitor)
    : comm_(comm),
      input_(input),
      options_(options),
      monitor_(monitor),
      regrouper_(comm, input.rows(), options) {}

void Pipeline::set_graph(Csr rows) {
  own_graph_.reset();
  own_rows_ = std::move(rows);
  own_graph_.emplace(comm_, own_rows_);
}

Csr Pipeline::take_rows() {
  own_graph_.reset();
  return std::move(own_rows_);
}

void Pipeline::move_to(Blocks blocks) {
  Redistributed moved = redistribute(comm_, graph(), std::move(blocks));
  stages_->push(std::move(moved.way_back));
  set_graph(std::move(moved.rows));
}

void Pipeline::place(const Hooks& hooks, const Hints& hints) {
  if (hints.blocks) {
    monitor_.enter(Phase::kPartition);
    move_to(*hints.blocks);
    return;
  }
  if (options_.rebalance && is_uneven(comm_, graph().rows())) {
    move_to(even_ranges(comm_, graph().rows(), comm_.size()));
  }
  if (!options_.partition) return;
  monitor_.enter(Phase::kPartition);
  if (std::optional<Blocks> blocks = partition_input(comm_, graph(), options_, hooks)) {
    move_to(std::move(*blocks));
  }
}

Remainder Pipeline::reduce_here(RuleSet rules, std::int64_t rounds) {
  if (!reducer_) {
    monitor_.enter(Phase::kSetup);
    reducer_.emplace(comm_, graph(), options_, monitor_);
  }
  monitor_.enter(Phase::kReduce);
  reducer_->use_rules(rules);
  reducer_->limit_rounds(rounds);
  drive(comm_, *reducer_, pace_of(options_));
  Workspace::Totals& totals = reducer_->space().totals;
  for (std::size_t rule = 0; rule < kRuleCount; ++rule) {
    counters.applied[rule] += std::exchange(totals.applied[rule], 0);
    counters.removed[rule] += std::exchange(totals.removed[rule], 0);
  }
  counters[Event::kExcludedByPeer] +=
      std::exchange(reducer_->space().counters[Event::kExcludedByPeer], 0);
  return measure_remainder(comm_, reducer_->space(), reducer_->has_work());
}

Remainder Pipeline::reduce_and_regroup(RuleSet rules) {
  if (!options_.regroup || comm_.size() == 1) return reduce_here(rules, Reducer::kUnlimitedRounds);
  while (true) {
    const Remainder left = reduce_here(rules, kRoundsBeforeRegrouping);
    monitor_.enter(Phase::kRegroup);
    if (comm_.any(monitor_.should_stop())) return left;
    if (!regrouper_.is_worthwhile(graph(), left, has_strong_rules(rules))) {
      return left.unfinished ? reduce_here(rules, Reducer::kUnlimitedRounds) : left;
    }
    close();
    if (std::optional<Blocks> blocks = regrouper_.choose_blocks(graph(), left)) {
      move_to(std::move(*blocks));
      if (comm_.rank() == 0) ++counters[Event::kRegrouping];
    }
  }
}

void Pipeline::sweep_first() {
  monitor_.enter(Phase::kReduce);
  std::optional<Swept> swept = sweep(comm_, graph(), options_.rules, monitor_);
  if (!swept) return;
  counters += swept->counters;
  work += swept->work;
  closed_offset_ += swept->offset;
  stages_->push(std::move(swept->log));
  set_graph(std::move(swept->kernel));
}

KernelSize Pipeline::reduce() {
  if (options_.sweep) sweep_first();
  // The strong rules cost more and add edges, so they wait until the others have regrouped.
  Remainder left = reduce_and_regroup(options_.rules & kPaperRules);
  if (has_strong_rules(options_.rules) && left.vertices > 0) {
    // A fresh copy is dense in memory, and starts with every vertex queued.
    close();
    left = reduce_and_regroup(options_.rules);
  }
  return {left.vertices, left.arcs / 2,
          comm_.sum(closed_offset_ + reducer_->space().totals.offset)};
}

void Pipeline::peel() {
  monitor_.enter(Phase::kPeel);
  if (!reducer_) {
    reducer_.emplace(comm_, graph(), options_, monitor_);
    reducer_->space().costly.clear();
  }
  reducer_->use_rules(options_.rules & kPaperRules);
  Peeler peeler(*reducer_, monitor_);
  drive(comm_, peeler, pace_of(options_));
  // Like the rules' counts, this one describes exact reduction only.
  reducer_->space().counters[Event::kExcludedByPeer] = 0;
}

bool Pipeline::may_copy(const LocalGraph& whole) {
  return options_.regroup && regrouper_.admits_copy(comm_.sum(load_of(whole.rows())));
}

void Pipeline::end_stage() {
  Workspace& space = reducer_->space();
  counters += space.counters;
  work += space.work;
  closed_offset_ += space.totals.offset;
  stages_->push(std::move(space.log));
  reducer_.reset();
}

void Pipeline::close() {
  Csr kernel = extract_kernel(comm_, reducer_->space());
  end_stage();
  set_graph(std::move(kernel));
}

void Pipeline::close_empty() {
  end_stage();
  Csr nothing;
  nothing.distribution.starts.assign(comm_.size() + 1, 0);
  set_graph(std::move(nothing));
}

}  // namespace disredu
