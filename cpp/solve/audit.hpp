#pragma once

#include <vector>

#include "graph/observer.hpp"

namespace disredu {

// Follows an optimal set through a run on one rank. It throws std::logic_error, with the name of
// the method, at the first step that puts the set's weight out of reach or bounds it too low.
//
// A rule may give the set up for an equally heavy one. The audit then finds that one by solving the
// surroundings of the change. If those grow too large it loses track, and from then on checks only
// the bounds on the whole problem.
class Audit final : public Observer {
 public:
  Audit(const Buffer<Weight>& weights, const Mask& optimum);

  void reduced(std::string_view rule, const WorkGraph& graph, Span<const LocalId> touched,
               Weight offset) override;
  void advanced(std::string_view method, const Stage& stage, const LocalGraph& graph,
                Weight offset) override;
  void bounded(std::string_view method, const Scope& scope, Weight bound) override;
  void narrowed(std::string_view method, const Scope& scope, Weight to_beat,
                const std::function<bool(const Mask&)>& is_left) override;
  void bounded_whole(std::string_view method, Weight bound);
  // For a step on the input itself. Unless `to_beat` is the optimum, the set must pass the test.
  void restricted(std::string_view method, Weight to_beat,
                  const std::function<bool(const Mask&)>& is_left);
  // A step has given the set up for this one, which must be no lighter.
  void replaced(std::string_view method, const Buffer<Weight>& weights, Mask other);
  [[nodiscard]] const Mask& set() const { return set_; }

  [[nodiscard]] std::int64_t steps_checked() const { return steps_checked_; }
  [[nodiscard]] bool has_lost_track() const { return has_lost_track_; }

 private:
  // A vertex that is gone has weight 0.
  struct View {
    LocalId size;
    std::function<Weight(LocalId)> weight;
    std::function<Span<const LocalId>(LocalId)> neighbours;
  };

  void hold(LocalId v, Weight weight) { total_ += weight - std::exchange(held_[v], weight); }
  void restore(std::string_view method, const View& graph, Span<const LocalId> touched,
               Weight needed);
  // Returns whether the region was a whole component, and its best set is proved.
  bool solve_around(const View& graph, LocalId seed, std::size_t size, std::int64_t& budget);
  [[nodiscard]] Weight weight_in(const Scope& scope) const;

  Mask set_;
  Weight optimum_;
  // What the set must weigh in the current graph, with the offset of its stage.
  Weight needed_;
  // For the current graph and for each earlier one: a vertex's weight if it is in the set, else 0.
  Buffer<Weight> held_;
  std::vector<Buffer<Weight>> earlier_;
  Weight total_ = 0;
  // Empty unless rules have changed the current graph.
  Mask is_gone_;
  Buffer<LocalId> places_;
  std::int64_t steps_checked_ = 0;
  bool has_lost_track_ = false;
};

}  // namespace disredu
