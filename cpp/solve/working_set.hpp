#pragma once

#include "items/listing.hpp"
#include "solve/run.hpp"
#include "solve/solve.hpp"

namespace disredu {

// Lists the edges among some items, and has solve() work on that graph as a step of a larger run.
// Points and boxes with too many edges go region by region, each on the rank that holds it.
// Making one is collective, as are its functions. Their masks are over `members`.
class WorkingSet {
 public:
  struct Plan {
    // In the units of a Meter.
    double work = 0;
    // Whether to reduce, and whether to do more than search locally with the paper's rules.
    bool reduces = true;
    bool proves = true;
    // In a run with a time limit, the work is then time. That suits a long solve.
    bool may_use_clock = false;
  };

  struct Outcome {
    Mask chosen;
    // On the sets of the members.
    Weight bound;
  };

  // `arcs` is about how many the members have, and the seed decides where regions end.
  WorkingSet(Run& run, const Conflicts& all, const Buffer<LocalId>& members,
             const Buffer<Weight>& all_weights, double arcs, std::uint64_t seed);

  static bool is_whole(const Conflicts& all, double arcs);

  // Finds a set no lighter than `start`. `is_enough` and `checkpoint` are the hooks that count,
  // unless it goes by regions.
  Outcome improve(const Mask& start, const Plan& plan, const Hooks& hooks);
  // Ignores the edges between regions, so the bound is true, but the set may have conflicts.
  Outcome bound(const Mask& start, const Plan& plan);

 private:
  Outcome solve_whole(const Mask& start, const Plan& plan, const Hooks& hooks);
  Outcome solve_regions(const Mask& start, const Plan& plan, bool keeps_borders);
  [[nodiscard]] Mask barred_by_other_ranks(const Mask& chosen) const;
  [[nodiscard]] Options options_for(Communicator& comm, const Plan& plan) const;
  Solution solve_rows(Communicator& comm, const Csr& rows, Mask start, const Plan& plan,
                      Hooks hooks);

  Run& run_;
  Conflicts conflicts_;
  Buffer<Weight> weights_;
  double arcs_;
  std::uint64_t seed_;
  // Unset if it goes by regions.
  std::optional<Csr> whole_;
};

}  // namespace disredu
