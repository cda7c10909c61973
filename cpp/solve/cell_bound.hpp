#pragma once

#include "sift/cells.hpp"
#include "solve/sifting.hpp"

namespace disredu {

// Whether cells may be able to close it.
bool is_gap_small(const Run& run);

// Bounds points or boxes by the best set of their cells, and splits the cells of that set until it
// is a set of items. It closes the last of a gap, which no prices can. All is collective.
class CellBound {
 public:
  explicit CellBound(Sifting& sifting);

  // About that of the next step.
  [[nodiscard]] double next_cost() const { return next_cost_; }
  // It solves no cells that would cost more than the allowance.
  void advance(double allowance);

 private:
  // The cells, as items of their own.
  struct Coarse {
    Coarse(Sifting& sifting, const Cells& cells, const Buffer<Weight>& of_items);

    Conflicts conflicts;
    Buffer<LocalId> heaviest;
    Buffer<Weight> weights;
    Mask chosen;
    double arcs;
  };

  void make_cells();
  void describe_cells();
  void split_cells();
  void solve_cells();

  Sifting& sifting_;
  Run& run_;
  Communicator& comm_;
  double next_cost_;
  double work_per_load_;
  // Those of the live items when the cells were made. Prices may rule out more later.
  Buffer<Weight> weights_;
  std::optional<Cells> cells_;
  std::optional<Coarse> coarse_;
};

}  // namespace disredu
