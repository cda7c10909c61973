#pragma once

#include <memory>
#include <optional>

#include "graph/stage.hpp"
#include "partition/placement.hpp"
#include "reduce/reducer.hpp"
#include "solve/monitor.hpp"

namespace disredu {

// A distributed graph on its way from the input to a kernel, with the stages that lead back.
// Every function is collective.
class Pipeline {
 public:
  // `input` must outlive the pipeline, which starts on it.
  Pipeline(Communicator& comm, const LocalGraph& input, const Options& options, Monitor& monitor);

  // The graph after the last finished stage.
  [[nodiscard]] const LocalGraph& graph() const { return own_graph_ ? *own_graph_ : input_; }

  // Applies the caller's blocks, partitions, or evens out the load, as the options say.
  void place(const Hooks& hooks, const Hints& hints);

  // Sweeps and reduces exactly, regrouping while that pays. The last stage stays open, for peel()
  // to go on with; close() ends it and makes its kernel the graph.
  KernelSize reduce();
  // Without reduce() before it, it spends no time on the costly rules.
  void peel();
  void close();
  // Ends a stage that has left no vertex worth keeping.
  void close_empty();

  // Whether the options let a rank hold a copy of all of that graph.
  bool may_copy(const LocalGraph& whole);

  // From a set over graph() to one over the input.
  Mask lift(Mask chosen) const { return stages_->lift(comm_, std::move(chosen)); }
  [[nodiscard]] std::shared_ptr<Stages> stages() const { return stages_; }
  Csr take_rows();

  // This rank's share of the statistics.
  Counters counters;
  std::int64_t work = 0;
  [[nodiscard]] std::int64_t largest_regrouped_share() const { return regrouper_.largest_share(); }

 private:
  void move_to(Blocks blocks);
  void set_graph(Csr rows);
  void sweep_first();
  void end_stage();
  Remainder reduce_here(RuleSet rules, std::int64_t rounds);
  Remainder reduce_and_regroup(RuleSet rules);

  Communicator& comm_;
  const LocalGraph& input_;
  const Options& options_;
  Monitor& monitor_;
  Regrouper regrouper_;
  std::shared_ptr<Stages> stages_ = std::make_shared<Stages>();
  Csr own_rows_;
  std::optional<LocalGraph> own_graph_;
  std::optional<Reducer> reducer_;
  Weight closed_offset_ = 0;  // this rank's, over the finished stages
};

Pace pace_of(const Options& options);

}  // namespace disredu
