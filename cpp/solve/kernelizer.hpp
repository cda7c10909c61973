#pragma once

#include <optional>

#include "partition/placement.hpp"
#include "reduce/reducer.hpp"
#include "solve/run.hpp"

namespace disredu {

// A graph on the way to the kernel. Its optimum plus the offset is the input's.
struct Form {
  const LocalGraph* graph;
  // How many of the pipeline's stages lead to it.
  std::size_t stages;
  // Global.
  Weight offset;
  std::int64_t vertices;
  std::int64_t load;
};

// What will be done with the kernel.
enum class Sequel : std::uint8_t { kOther, kPeeling, kSearch };

// Takes a graph to its kernel: decides where it lies, and when to reduce or to regroup. Every
// function that is not const is collective. Where the run gives up, the pipeline still leads back.
class Kernelizer {
 public:
  // `input` must outlive it.
  Kernelizer(Run& run, const LocalGraph& input);

  // Applies the caller's blocks, partitions, or evens out the load, as the options say.
  void place(const std::optional<Blocks>& blocks);

  // Sweeps and reduces exactly. The last stage stays open, for one of the next three to end it.
  // Before a search, an exact method gets a short turn at a small graph before the costly steps,
  // and a reduction that is slow leaves the time to the search.
  void reduce(Sequel sequel);
  // Makes the kernel the pipeline's graph.
  void close();
  // Excludes the kernel's vertices one by one, and reduces on. Returns a set over the input.
  Mask peel();
  // Leaves the kernel's vertices out.
  void discard();

  [[nodiscard]] const KernelSize& size() const { return size_; }
  // The offset plus the weight of the whole kernel.
  [[nodiscard]] Weight bound() const { return bound_; }
  Pipeline& pipeline() { return pipeline_; }

  // Once it is closed: the kernel, then the earlier graphs that differ from it and are not far
  // larger.
  std::vector<Form> forms();
  // Whether the options let each rank hold a copy of a graph with that load. Not collective.
  bool may_copy(std::int64_t load);

 private:
  void take(Reduced reduced);
  bool solve_at_once(std::int64_t budget);
  void sweep_first();
  bool lags(std::int64_t vertices_left);
  bool should_end(const Remainder& left);
  void keep_plain_form(const Remainder& left);
  Remainder unreduced();
  Remainder reduce_here(RuleSet rules, std::int64_t rounds);
  Remainder reduce_and_regroup(RuleSet rules);
  [[nodiscard]] bool may_peel_by_beliefs() const;
  // The graph's counts, if it looks random and the rules would hardly shrink it.
  std::optional<Remainder> irreducible_tangle();
  Mask peel_by_beliefs();
  Remainder reduce_in_stages(bool may_solve);
  void regroup(const Remainder& left, const Regrouper::Plan& plan);

  Run& run_;
  const LocalGraph& input_;
  Pipeline pipeline_;
  Regrouper regrouper_;
  std::optional<Reducer> reducer_;
  Weight closed_offset_ = 0;  // this rank's, over the finished stages
  // The graph before the strong rules.
  std::optional<Csr> plain_rows_;
  std::optional<LocalGraph> plain_graph_;
  Form plain_form_{};
  bool has_search_ahead_ = false;
  bool has_peeling_ahead_ = false;
  bool has_swept_ = false;
  bool is_tangled_ = false;
  Remainder left_;
  KernelSize size_;
  Weight bound_ = 0;
};

}  // namespace disredu
