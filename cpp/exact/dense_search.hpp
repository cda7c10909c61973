#pragma once

#include <array>
#include <memory>
#include <optional>

#include "base/monitor.hpp"
#include "exact/dense_copier.hpp"
#include "exact/subproblem.hpp"

namespace disredu {

// Bit-parallel branch and bound that can pause, and give parts of its tree away. As subproblems
// shrink they are ordered anew and copied into narrower sets; each such copy is a level.
class DenseSearch {
 public:
  class Level;
  // What the levels share.
  struct Common {
    const DenseGraph& graph;
    Weight to_beat = 0;
    std::vector<LocalId> path{};
    std::vector<LocalId> found{};
    double fraction_done = 0;
    std::int64_t work = 0;
    // For the next level. Its chosen vertices are the path.
    Subproblem handed_down{};
    DenseCopier copier{};
  };

  explicit DenseSearch(const DenseGraph& graph);
  DenseSearch(const DenseSearch&) = delete;
  DenseSearch& operator=(const DenseSearch&) = delete;
  ~DenseSearch();

  // Gives up the one before.
  void begin(Subproblem subproblem);
  // Spends from `work`. Returns whether the subproblem is finished.
  bool advance(std::int64_t& work, Weight to_beat);

  // The last set that beat all before it, unless it has been taken.
  std::vector<LocalId> take_found() { return std::exchange(common_.found, {}); }
  double take_fraction_done() { return std::exchange(common_.fraction_done, 0); }
  [[nodiscard]] Weight to_beat() const { return common_.to_beat; }
  // On what is left.
  [[nodiscard]] Weight bound() const;
  // The branch that is nearest the root.
  std::optional<Subproblem> split();

 private:
  static constexpr std::size_t kWidthCount = 7;

  void descend();
  void ascend();

  Common common_;
  bool must_descend_ = false;
  std::vector<std::unique_ptr<Level>> levels_;
  std::array<std::vector<std::unique_ptr<Level>>, kWidthCount> spare_levels_;
};

struct DenseOutcome {
  // The heaviest independent set found that beats the given weight; else empty, and that weight.
  std::vector<LocalId> members;
  Weight weight = 0;
  // No set is heavier than this. It equals the weight once the search is complete.
  Weight bound = 0;
};

// All of a graph. Spends from `budget`, and gives up when that or the time runs out.
DenseOutcome search_dense(const DenseGraph& graph, Weight to_beat, std::int64_t& budget,
                          Monitor& monitor);

}  // namespace disredu
