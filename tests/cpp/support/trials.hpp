#pragma once

#include <cstdint>

#include "base/tuning.hpp"
#include "component/piece.hpp"
#include "graph/local_graph.hpp"
#include "solve/options.hpp"
#include "support/graphs.hpp"

namespace disredu::testing {

// The number of seeded trials to run: `usual`, a twentieth of it under sanitizers, and times
// DISREDU_TRIAL_FACTOR for a longer hunt.
int trial_count(int usual);

// Changes a tuning value while it lives.
class Tuned {
 public:
  Tuned(std::string_view name, double value);
  Tuned(const Tuned&) = delete;
  Tuned& operator=(const Tuned&) = delete;
  ~Tuned() { tunable_->set(tunable_->usual); }

 private:
  Tunable* tunable_;
};

// A graph, its ownership and the options of one seeded trial.
struct Trial {
  Trial(std::uint64_t seed, int max_vertices);

  Random random;
  TestGraph graph;
  int ranks;
  Distribution distribution;
  Options options;
};

// Calls the body on every simulated rank of that many trials, whose weights are made positive.
using PhaseTest = std::function<void(Communicator&, const Trial&, const LocalGraph&, Monitor&)>;
void on_positive_graphs(int trials, const PhaseTest& body, int most_ranks = 8);

// Calls body(piece, optimum) on that many whole graphs, some with huge weights. Each piece starts
// from the empty set and the weight of all vertices. Afterwards its set must be independent, and
// its bound true.
void on_pieces(int trials, int max_vertices, const std::function<void(Piece&, Weight)>& body);

// Collective. This rank's part of a set over all vertices.
Mask slice(const std::vector<bool>& chosen, const Csr& rows, int rank);

}  // namespace disredu::testing
