#pragma once

#include "exact/limited_search.hpp"
#include "graph/whole_graph.hpp"
#include "model/model.hpp"

namespace disredu {

enum class Side : std::uint8_t { kOut, kOpen, kIn };
// The sets that hold all vertices that are in, and besides only open ones. No rival of a vertex
// that is in is open.
using Part = Buffer<Side>;

inline Mask on_side(const Part& part, Side side) {
  Mask mask(part.size());
  std::transform(part.begin(), part.end(), mask.begin(), [side](Side own) { return own == side; });
  return mask;
}

// A model as the searches see it. There is no cover here: masks are sets, and hold the vertices
// that are forced in, whose weight is 0. Making one is collective, as is every function that looks
// at more than one vertex.
class Task {
 public:
  Task(Communicator& communicator, const Model& posed, const Hints& given_hints);

  [[nodiscard]] LocalId size() const { return static_cast<LocalId>(root.size()); }
  // From a set to its answer, and back.
  [[nodiscard]] Mask flipped(Mask mask) const;
  [[nodiscard]] std::pair<Weight, Weight> priority_of(LocalId v) const;
  // Whether a set should take the vertex if it can.
  [[nodiscard]] bool is_welcome(LocalId v) const {
    return weights[v] > 0 || (weights[v] == 0 && priority_of(v).first >= 0);
  }
  [[nodiscard]] Usage usage_of(LocalId v) const;
  [[nodiscard]] bool fits(const Usage& excess) const {
    return (is_size_exact ? excess[0] == 0 : excess[0] <= 0) && excess[1] <= 0;
  }

  template <class ValueOf>
  [[nodiscard]] Weight total(const Mask& chosen, ValueOf value_of) const {
    Weight sum = 0;
    for (LocalId v = 0; v < size(); ++v) sum += chosen[v] * value_of(v);
    return comm.sum(sum);
  }
  [[nodiscard]] Weight weight_of(const Mask& chosen, Weights under) const;
  // What a set uses beyond the room.
  [[nodiscard]] Usage excess_of(const Mask& chosen) const;
  [[nodiscard]] bool is_within_limits(const Mask& chosen) const;
  // As that of a Rivalry, but no existing vertex is blocked.
  [[nodiscard]] Mask blocked_by(const Mask& chosen, bool stops_at_conflict = false) const;
  // Shuts out the rivals of the vertices that are in.
  [[nodiscard]] Part settled(Part part) const;
  // The open vertices within a few conflicts of the seeds. Among unlisted items, which have too
  // many rivals to follow them all, the way leads on only from the chosen ones.
  [[nodiscard]] Mask around(Mask seeds, const Mask& chosen) const;
  // Fixes all outside a region as it is in a set.
  [[nodiscard]] Part inside_of(const Mask& region, const Mask& chosen) const;
  // That many vertices of a mask, shared evenly by the ranks, with the lowest keys.
  [[nodiscard]] Mask least(const Mask& among, std::size_t count,
                           const std::function<double(LocalId)>& key_of) const;
  // The one vertex of a mask with the lowest key, and then the lowest id; or none.
  [[nodiscard]] Mask very_least(const Mask& among,
                                const std::function<double(LocalId)>& key_of) const;
  // Adds to a set those of some fitting vertices that give most for what they use at these rates.
  [[nodiscard]] Mask with_best_of(Mask base, const Mask& offered, Weights under,
                                  const Rates& rates) const;

  // Solves a part under some weights, as a step of a run. The set has kNoSet as its weight if none
  // was found within the limits. `start` may be null, or have vertices that the part lacks.
  Solution solve(Run& run, const Part& part, Weights under, const Mask* start, Effort effort) const;
  // The same for the plain problem, whatever the limits are.
  Solution solve_plainly(Run& run, const Part& part, Weights under, const Mask* start,
                         Effort effort) const;
  // Adds welcome vertices of a part to a set within the limits, while any fits.
  Mask filled(Run& run, const Part& part, Weights under, Mask chosen) const;

  Communicator& comm;
  const Model& model;
  const Rivalry& rivalry;
  const Hints& hints;
  const bool has_limits;
  const bool is_size_exact;
  // Only then is a vertex open that is not welcome.
  const bool may_need_any_vertex;
  Part root;
  Weights weights;
  // For a cover, both are negative amounts, as all usage is.
  Usage room{};

 private:
  void force_in(const Mask& inside, const std::optional<Mask>& outside);
  void limit();
  [[nodiscard]] Solution solve_open(const Mask& is_open, Weights under, const Options& options,
                                    const Hooks& hooks, Hints own) const;

  Buffer<Weight> own_weights_;
};

// A copy of the conflicts among some vertices on every rank, for searches that need no messages.
// Making one is collective.
class Excerpt {
 public:
  Excerpt(const Task& task, const Mask& among, Weights weights);

  [[nodiscard]] const LocalGraph& graph() const { return whole_->graph(); }
  // Collective. The values of its vertices.
  template <class ValueOf>
  auto gather(ValueOf value_of) const {
    Buffer<decltype(value_of(0))> values;
    for (const LocalId v : own_) values.push_back(value_of(v));
    return comm_.join_on_all(std::move(values));
  }
  // Adds some of its vertices to this rank's mask.
  [[nodiscard]] Mask with(Mask mask, Span<const LocalId> members) const;

 private:
  Communicator& comm_;
  Buffer<LocalId> own_;
  GlobalId first_;
  std::unique_ptr<WholeGraph> whole_;
};

// Collective. For a run that reduces nothing, the whole problem is the kernel.
void describe_whole(Run& run, const Task& task);

// The work of a run of many solves that has no time limit.
double budget_of_steps(const Run& run, const Task& task);

// Collective. The best set of a part within the task's limits, by prices and branching. The run's
// weights are `weights`.
void search_within_limits(Run& run, const Task& task, const Part& part, Weights weights,
                          const Mask* start);

}  // namespace disredu
