#pragma once

#include <optional>

#include "partition/placement.hpp"
#include "reduce/reducer.hpp"
#include "solve/forms.hpp"
#include "solve/run.hpp"

namespace disredu {

// What will be done with the kernel.
enum class NextPhase : std::uint8_t { kOther, kPeeling, kSearch };

// What a large graph is like, if the rules would take long over it and leave most of it.
enum class Resistance : std::uint8_t { kNone, kRandom, kClustered };
// Collective. It looks at samples only.
Resistance resistance_of(Run& run, const LocalGraph& graph);

// Takes a graph to its kernel: decides where it lies, and when to reduce or to regroup. Every
// function that is not const is collective. Where the run gives up, the pipeline still leads back.
class Kernelizer {
 public:
  // `input` must outlive it. Before a search, an exact method gets a short turn at a small graph
  // before the costly steps, and a reduction that is slow leaves the time to the search.
  Kernelizer(Run& run, const LocalGraph& input, NextPhase next);

  // Applies the caller's blocks, partitions, or evens out the load, as the options say.
  void place(const std::optional<Blocks>& blocks);

  // Sweeps and reduces exactly. The last stage stays open, for one of the next four to end it.
  void reduce();
  // Tries to empty a kernel that is negligible beside the input. Its set then needs no completing.
  void solve_tiny_kernel();
  // Makes the kernel the pipeline's graph.
  void close();
  // Leaves the kernel's vertices out.
  void discard();
  // The same, but the pipeline stays before that stage. Returns the set over its graph.
  Mask abandon_stage();

  // Null if there is none. Not collective.
  Reducer* open_stage() { return reducer_ ? &*reducer_ : nullptr; }
  [[nodiscard]] const KernelSize& size() const { return size_; }
  // The offset plus the weight of the whole kernel.
  [[nodiscard]] Weight bound() const { return bound_; }
  Pipeline& pipeline() { return pipeline_; }
  // Once it is closed.
  std::vector<Form> forms() { return earlier_.with_kernel(pipeline_, size_); }

  // Whether peeling should start from a shortlist of the kernel's vertices.
  bool suits_shortlist();
  // As in partition/locality.hpp.
  bool is_random();
  [[nodiscard]] bool has_large_border() const { return regrouper_.has_large_border(left_); }
  // Whether the options let each rank hold a copy of a graph with that load. Not collective.
  bool may_copy(std::int64_t load);
  // The most load that they let a rank be given.
  [[nodiscard]] std::int64_t load_limit() const {
    return run_.options.regroup ? regrouper_.limit() : 0;
  }

 private:
  void advance(std::string_view method, Step step, Weight offset);
  void take(std::string_view method, Reduced reduced);
  bool solve_at_once(std::int64_t budget);
  bool solve_small_components(std::int64_t budget);
  bool solve_parts(const std::vector<Span<const LocalId>>& parts, std::int64_t budget);
  bool try_stage(std::string_view method,
                 const std::function<std::optional<Reduced>(const LocalGraph&)>& stage);
  bool sweep_first();
  bool lags(std::int64_t vertices_left);
  bool should_end(const Remainder& left);
  Remainder unreduced();
  bool is_last_use_of(const LocalGraph& graph);
  Remainder reduce_here(RuleSet rules, std::int64_t rounds);
  Remainder reduce_and_regroup(RuleSet rules);
  [[nodiscard]] bool may_shortlist() const;
  bool resists_rules();
  RuleSet rules_worth_their_time();
  Remainder reduce_in_stages();
  void regroup(const Remainder& left, const Regrouper::Plan& plan);

  Run& run_;
  const LocalGraph& input_;
  const NextPhase next_;
  Pipeline pipeline_;
  Regrouper regrouper_;
  EarlierForms earlier_;
  std::optional<Reducer> reducer_;
  Weight closed_offset_ = 0;  // this rank's, over the finished stages
  Remainder left_;
  KernelSize size_;
  Weight bound_ = 0;
};

}  // namespace disredu
