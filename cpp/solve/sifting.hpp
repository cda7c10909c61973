#pragma once

#include "solve/effort.hpp"
#include "solve/reporter.hpp"
#include "solve/working_set.hpp"

namespace disredu {

// What the steps of a run on items share: the best set, the bound, and the items that may still be
// in a better set. Masks are over the own items. Every function that is not const is collective.
class Sifting {
 public:
  Sifting(Run& own_run, const Conflicts& own_conflicts, Buffer<Weight> own_weights);

  [[nodiscard]] const Mask& chosen() const { return chosen_; }
  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }
  // Another for each call, and the same on all ranks.
  std::uint64_t next_seed() { return mix(run.options.seed, seeds_++); }

  // Takes a maximal set, unless it is lighter than the best.
  void offer(std::string_view method, Mask maximal);
  // The same for any independent set of some items.
  void offer_part(std::string_view method, const Mask& part, const Buffer<LocalId>& members);
  // Takes a bound on the sets of live items. The others are in no set that beats the best.
  void tighten(std::string_view method, Weight bound_on_live);
  // Searches among some items, which include the chosen ones and have about that many arcs. If
  // they are all that live, that gives a bound too.
  void improve(const Mask& among, double arcs, const WorkingSet::Plan& plan);
  bool holds_all_live(const Mask& among);

  // Reports what is new, and returns whether there is a gap and the effort to work on it.
  bool goes_on();
  Solution finish();

  Run& run;
  Communicator& comm;
  const Conflicts& conflicts;
  const Buffer<Weight> weights;
  // The weights, but at most 0 for an item that is ruled out.
  Buffer<Weight> live;
  Effort effort;

 private:
  [[nodiscard]] Mask completed(Mask chosen, Weight least) const;
  [[nodiscard]] Mask answer() const;
  bool report(Weight found);

  std::vector<Improvement> history_;
  Reporter reporter_;
  Mask chosen_;
  Weight weight_ = -1;
  Weight bound_;
  std::uint64_t seeds_ = 0;
};

// Each improves on a first set. For Method::kAuto it goes on while the sifting does, and lowers the
// bound too. The quick methods take one step.
void sift_sets(Sifting& sifting);
void sift_places(Sifting& sifting);

}  // namespace disredu
