#pragma once

#include "solve/run.hpp"
#include "spread/sites.hpp"

namespace disredu {

// Asks the solvers of graphs whether the wanted number of cells can be apart. It lists the pairs
// that are surely too close, or the others if those are fewer. One set of cells serves every limit,
// and grows finer with the effort.
class CellGraph {
 public:
  struct Answer {
    // False if listing one would take more than the work, or too much memory.
    bool has_graph = false;
    bool is_refuted = false;
    // Sites that are apart, if it has found enough.
    Buffer<LocalId> found;
  };

  CellGraph(Run& run, const Terrain& terrain)
      : run_(run), terrain_(terrain), sites_(terrain.sites) {}

  // Collective. No later limit is below `least`.
  Answer decide(double limit, double least, double work);
  // Whether the latest graph's cells were single sites.
  [[nodiscard]] bool is_exact() const { return is_exact_; }

 private:
  // What listing the graph would take, from a sample of its rows.
  struct Survey {
    bool lists_apart;
    double arcs;
    double work;
  };

  bool choose_cells(double least, double work);
  void number(const Buffer<CellId>& cells);
  Survey survey();
  template <class Visit>
  void for_each_neighbour(LocalId vertex, CellId node, bool lists_apart, Visit&& visit);
  Csr list_rows();

  Run& run_;
  const Terrain& terrain_;
  const Sites& sites_;
  Buffer<CellId> cells_ = {0};
  double limit_ = 0;
  // The cells with room at that limit, and the vertex of each cell of the tree.
  Buffer<CellId> vertices_;
  Buffer<LocalId> vertex_of_;
  bool lists_apart_ = false;
  bool is_exact_ = false;
  std::uint64_t solves_ = 0;
};

}  // namespace disredu
