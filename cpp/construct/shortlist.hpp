#pragma once

#include <functional>

#include "construct/peeler.hpp"
#include "graph/pipeline.hpp"

namespace disredu {

// Looks for a set among some of a graph's vertices only. Every function is collective.
class Shortlist {
 public:
  // It starts with all of them. The arguments must outlive it.
  Shortlist(Communicator& comm, const LocalGraph& graph, const PeelSettings& settings,
            Monitor& monitor)
      : comm_(comm), settings_(settings), monitor_(monitor), core_(comm, graph) {}

  // Keeps the local vertices that `choose` returns, in increasing order, and sweeps the graph on
  // them. The next choice is among what is left of that. Returns false if there was no time.
  bool narrow(const std::function<Buffer<LocalId>(const LocalGraph&)>& choose);
  // Narrows by belief propagation until next to nothing is left. Ranks lose no weight by that,
  // whereas peeling cannot fold across a border.
  void narrow_by_beliefs();
  // How many of this rank's vertices the choices have left out. Not collective.
  [[nodiscard]] std::int64_t ruled_out() const { return ruled_out_; }

  // These end it. They return a set over the first graph, which may lack maximality.
  Mask solve(const std::function<Mask(const LocalGraph&)>& solver);
  Mask peel(Batches batches);

 private:
  Communicator& comm_;
  const PeelSettings& settings_;
  Monitor& monitor_;
  Pipeline core_;
  std::int64_t ruled_out_ = 0;
  bool has_given_up_ = false;
};

}  // namespace disredu
