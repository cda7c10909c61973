#include "solve/pipeline.hpp"

#include "reduce/kernel.hpp"
#include "solve/peeler.hpp"

namespace disredu {
namespace {

// The busiest rank may have this much more than an even share before the input is cut anew.
constexpr double kToleratedImbalance = 1.25;
constexpr std::int64_t kNegligibleLoad = 256;

bool is_uneven(Communicator& comm, const Csr& rows) {
  const Tally load = comm.reduce({{load_of(rows)}, {load_of(rows)}});
  return static_cast<double>(load.max[0] - kNegligibleLoad) >
         kToleratedImbalance * static_cast<double>(load.sum[0]) / comm.size();
}

}  // namespace

Pace pace_of(const Options& options) {
  return {options.asynchronous, options.buffer_bytes, options.poll_interval};
}

Pipeline::Pipeline(Communicator& comm, const LocalGraph& input, const Options& options,
                   Monitor& monitor)
    : comm_(comm), input_(input), options_(options), monitor_(monitor) {}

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

void Pipeline::place(const Hooks& /*hooks*/, const Hints& hints) {
  if (hints.blocks) {
    monitor_.enter(Phase::kPartition);
    move_to(*hints.blocks);
    return;
  }
  if (options_.rebalance && is_uneven(comm_, graph().rows())) {
    move_to(even_ranges(comm_, graph().rows(), comm_.size()));
  }
}

void Pipeline::reduce_here(std::int64_t rounds) {
  if (!reducer_) {
    monitor_.enter(Phase::kSetup);
    reducer_.emplace(comm_, graph(), options_, monitor_);
  }
  monitor_.enter(Phase::kReduce);
  reducer_->limit_rounds(rounds);
  drive(comm_, *reducer_, pace_of(options_));
  Workspace::Totals& totals = reducer_->space().totals;
  for (std::size_t rule = 0; rule < kRuleCount; ++rule) {
    counters.applied[rule] += std::exchange(totals.applied[rule], 0);
    counters.removed[rule] += std::exchange(totals.removed[rule], 0);
  }
  counters[Event::kExcludedByPeer] +=
      std::exchange(reducer_->space().counters[Event::kExcludedByPeer], 0);
}

KernelSize Pipeline::reduce() {
  reduce_here(Reducer::kUnlimitedRounds);
  KernelSize kernel = measure_kernel(comm_, reducer_->space());
  kernel.offset += comm_.sum(closed_offset_);
  return kernel;
}

void Pipeline::peel() {
  monitor_.enter(Phase::kPeel);
  Peeler peeler(*reducer_, monitor_);
  drive(comm_, peeler, pace_of(options_));
  // Like the rules' counts, this one describes exact reduction only.
  reducer_->space().counters[Event::kExcludedByPeer] = 0;
}

void Pipeline::end_stage() {
  Workspace& space = reducer_->space();
  for (std::size_t event = 0; event < counters.events.size(); ++event) {
    counters.events[event] += space.counters.events[event];
  }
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
