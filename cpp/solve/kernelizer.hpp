#pragma once

#include <optional>

#include "partition/placement.hpp"
#include "reduce/reducer.hpp"
#include "solve/run.hpp"

namespace disredu {

// Takes a graph to its kernel: decides where it lies, and when to reduce or to regroup. Every
// function that is not const is collective. Where the run gives up, the pipeline still leads back.
class Kernelizer {
 public:
  // `input` must outlive it.
  Kernelizer(Run& run, const LocalGraph& input);

  // Applies the caller's blocks, partitions, or evens out the load, as the options say.
  void place(const std::optional<Blocks>& blocks);

  // Sweeps and reduces exactly. The last stage stays open, for one of the next three to end it.
  // If it `may_solve`, an exact method gets a short turn at a small graph before the costly steps.
  void reduce(bool may_solve);
  // Makes the kernel the pipeline's graph.
  void close();
  // Excludes the kernel's vertices one by one, and reduces on.
  void peel();
  // Leaves the kernel's vertices out.
  void discard();

  [[nodiscard]] const KernelSize& size() const { return size_; }
  // The offset plus the weight of the whole kernel.
  [[nodiscard]] Weight bound() const { return bound_; }
  Pipeline& pipeline() { return pipeline_; }

  // Whether the options let a rank hold a copy of all of that graph.
  bool may_copy(const LocalGraph& whole);

 private:
  void take(Reduced reduced);
  bool solve_at_once(std::int64_t budget);
  void sweep_first();
  Remainder reduce_here(RuleSet rules, std::int64_t rounds);
  Remainder reduce_and_regroup(RuleSet rules);
  Remainder reduce_in_stages(bool may_solve);
  void regroup(const Remainder& left);

  Run& run_;
  Pipeline pipeline_;
  Regrouper regrouper_;
  std::optional<Reducer> reducer_;
  Weight closed_offset_ = 0;  // this rank's, over the finished stages
  KernelSize size_;
  Weight bound_ = 0;
};

}  // namespace disredu
