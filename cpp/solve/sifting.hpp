#pragma once

#include "sift/prices.hpp"
#include "solve/working_set.hpp"

namespace disredu {

// What the steps of a run on items share: the items that may still be in a better set. The run's
// masks are over the own items. Every function that is not const is collective.
class Sifting {
 public:
  Sifting(Run& own_run, const Conflicts& own_conflicts, Buffer<Weight> own_weights);

  // Another for each call, and the same on all ranks.
  std::uint64_t next_seed() { return mix(run.options.seed, seeds_++); }

  [[nodiscard]] double per_rank(double total) const { return total / comm.size(); }

  // Gives the run the proof's bound, and drops the items that it shows to be in no better set.
  void rule_out(const PriceProof& proof);
  // The chosen items and the most promising others, so many that they have about the wanted arcs;
  // and those arcs. `breadth` is the others for each chosen one. It holds a first guess, and is
  // set.
  std::pair<Mask, double> draw(const Buffer<double>& promise, double wanted_arcs,
                               double least_breadth, double& breadth);
  void offer(std::string_view method, Mask chosen);
  // Completes an independent set of some items, and offers it to the run.
  void offer_part(std::string_view method, const Mask& part, const Buffer<LocalId>& members);
  // Searches among some items, which include the chosen ones and have about that many arcs. If
  // they are all that live, that gives a bound too.
  void improve(const Mask& among, double arcs, Effort effort);
  bool holds_all_live(const Mask& among);
  // Adds the items of at least that weight that fit.
  [[nodiscard]] Mask completed(Mask chosen, Weight least) const;

  Run& run;
  Communicator& comm;
  const Conflicts& conflicts;
  const Buffer<Weight> weights;
  // The weights, but at most 0 for an item that is ruled out.
  Buffer<Weight> live;

 private:
  std::uint64_t seeds_ = 0;
};

// The default: as for the largest graph that would be listed.
double budget_of_items(const Communicator& comm, const Conflicts& conflicts);

// Each improves on a first set. For Method::kAuto it goes on while the run does, and lowers the
// bound too. The quick methods take one step.
void sift_sets(Sifting& sifting);
void sift_places(Sifting& sifting);

}  // namespace disredu
