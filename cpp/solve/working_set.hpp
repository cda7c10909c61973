#pragma once

#include "items/listing.hpp"
#include "solve/solve.hpp"

namespace disredu {

// Local search with at most these rules. The other searches cost more to start than they gain here.
inline Effort local_search(const Options& options, double work, RuleSet rules,
                           std::string_view method = "paths") {
  Effort effort = {work, /*may_use_clock=*/false};
  effort.rules = rules;
  if (options.uses(method)) effort.methods = only(method);
  return effort;
}

// Lists the edges among some items, and has solve() work on that graph as a step of a larger run.
// Points and boxes with too many edges go region by region, each on the rank that holds it.
// Making one is collective, as are its functions. Their masks are over `members`.
class WorkingSet {
 public:
  // `arcs` is about how many the members have, and the seed decides where regions end.
  WorkingSet(Run& run, const Conflicts& all, const Buffer<LocalId>& members,
             const Buffer<Weight>& all_weights, double arcs, std::uint64_t seed);

  static bool is_whole(const Conflicts& all, double arcs);

  // Gives the effort's `adopt` a set that is no lighter than `start`. Returns a bound on the sets
  // of the members.
  Weight improve(const Mask& start, const Effort& effort);
  // Ignores the edges between regions, so the bound is true, but the set may have conflicts.
  std::pair<Mask, Weight> bound(const Mask& start, const Effort& effort);

 private:
  std::pair<Mask, Weight> solve_whole(const Mask& start, Effort effort);
  std::pair<Mask, Weight> solve_regions(const Mask& start, Effort effort, bool keeps_borders);
  [[nodiscard]] Mask barred_by_other_ranks(const Mask& chosen) const;
  [[nodiscard]] Buffer<LocalId> regions(const Mask& chosen) const;
  Csr rows_among(Rivals& rivals, const Buffer<LocalId>& members, const Mask& chosen,
                 const Mask& is_barred);
  Solution solve_rows(const Csr& rows, Mask start, Effort effort);

  Run& run_;
  Conflicts conflicts_;
  Buffer<Weight> weights_;
  double arcs_;
  std::uint64_t seed_;
  // Unset if it goes by regions.
  std::optional<Csr> whole_;
  // Of the items in the region that is being listed.
  Buffer<LocalId> positions_;
};

}  // namespace disredu
