#pragma once

#include <optional>

#include "bound/dual.hpp"
#include "bound/separator.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {

// Solves the LP over cliques and odd cycles by coordinate steps on a smoothed dual, after Haller
// and Savchynskyy (2024). A vertex has the value x = exp(surplus / temperature). Each row in turn
// scales its vertices until they fit it, and the temperature falls. The graph stays distributed,
// and every function that is not const is collective.
class Ascent {
 public:
  // `groups` are cliques that are known, in this rank's ids. Throws InputError if one is not.
  Ascent(Communicator& comm, const LocalGraph& graph, std::uint64_t seed, bool uses_cycles,
         const Lists<LocalId>& groups = {});

  // Returns the work of the busiest rank. It ends early when it has evaluated a new dual.
  std::int64_t advance(std::int64_t work);

  // This rank's vertices and ghosts, with all edges among them.
  [[nodiscard]] const LocalGraph& with_ghost_edges() const {
    return with_ghosts_ ? with_ghosts_->graph() : graph_;
  }
  [[nodiscard]] const Inequalities& rows() const { return rows_; }
  // That of the last call of advance(), if it made one. It is over rows().
  [[nodiscard]] const std::optional<Dual>& dual() const { return dual_; }
  // Whether it has cooled so far that the reduced costs say something about the vertices.
  [[nodiscard]] bool is_telling() const;
  // Says for the first marks.size() vertices whether dual() speaks clearly against them.
  void mark_unlikely(Mask& marks) const;

 private:
  enum class Task : std::uint8_t { kCover, kSweep, kSeparate };

  // In mean weights.
  [[nodiscard]] double temperature() const { return temperature_ / mean_weight_; }
  template <class Visit>
  bool visit_vertices(std::int64_t work_end, Visit visit);
  void adopt_new_rows();
  void fit(std::size_t row);
  void sweep();
  void separate_at(LocalId v);
  void settle_multipliers();
  void drop_idle_rows();
  void begin_level();
  void end_level();

  Communicator& comm_;
  const LocalGraph& graph_;
  std::unique_ptr<WholeGraph> with_ghosts_;
  Random random_;
  Separator separator_;
  bool uses_cycles_;
  double mean_weight_ = 1;
  FixedPoint scale_{1};
  // On how many ranks each vertex is, as their own or as a ghost.
  Buffer<std::uint32_t> copies_;

  Inequalities rows_;
  // A multiplier is its settled value, less temperature * log(factor). The headroom is how much
  // further the factor may rise before that is 0.
  Buffer<double> multipliers_;
  Buffer<double> factors_;
  Buffer<double> headrooms_;
  Buffer<double> x_;
  // The values when the ranks last agreed on them.
  Buffer<double> agreed_x_;
  std::size_t rows_after_dropping_ = 0;

  Task task_ = Task::kCover;
  LocalId cursor_ = 0;
  double temperature_ = 1;
  std::int64_t level_ = 0;
  std::int64_t sweeps_ = 0;
  std::int64_t sweeps_per_level_;
  double last_temperature_;
  // By how much a row must be overfilled to be added.
  double excess_;
  std::int64_t cycle_credit_ = 0;
  std::optional<Dual> dual_;
};

}  // namespace disredu
