#include "solve/working_set.hpp"

#include <numeric>

#include "sift/greedy.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::places;

}  // namespace

WorkingSet::WorkingSet(Run& run, const Conflicts& all, const Buffer<LocalId>& members,
                       const Buffer<Weight>& all_weights, double arcs, std::uint64_t seed)
    : run_(run),
      conflicts_(all.among(run.comm, members, seed)),
      weights_(conflicts_.to_own(run.comm, select(all_weights, span_of(members)))),
      arcs_(arcs),
      seed_(seed) {
  if (!is_whole(all, arcs)) return;
  whole_ = list_own_rows(run.comm, conflicts_);
  whole_->weights = weights_;
}

bool WorkingSet::is_whole(const Conflicts& all, double arcs) {
  return !all.items().shape.has_place() || arcs <= kWholePart * few_arcs(0);
}

Solution WorkingSet::solve_rows(const Csr& rows, Mask start, Effort effort) {
  effort.seed = seed_;
  return run_.step(effort, [&](Communicator& comm, const Options& options, const Hooks& hooks) {
    return solve(comm, rows, options, hooks, {std::move(start), {}});
  });
}

std::pair<Mask, Weight> WorkingSet::solve_whole(const Mask& start, Effort effort) {
  Communicator& comm = run_.comm;
  if (effort.adopt) {
    effort.adopt = [&, adopt = effort.adopt](const Mask& own, Weight weight) {
      adopt(conflicts_.to_given(comm, own), weight);
    };
  }
  const Solution solution = solve_rows(*whole_, conflicts_.to_own(comm, start), effort);
  return {conflicts_.to_given(comm, solution.chosen), solution.upper_bound.value_or(kMaxWeightSum)};
}

// Of two rivals on different ranks only one may enter: the chosen one, or else the one whose rank
// has precedence this time.
Mask WorkingSet::barred_by_other_ranks(const Mask& chosen) const {
  Communicator& comm = run_.comm;
  const std::uint64_t precedence = mix(seed_, comm.rank());
  Buffer<std::uint64_t> claims(chosen.size());
  for (std::size_t v = 0; v < claims.size(); ++v) claims[v] = chosen[v] ? UINT64_MAX : precedence;
  Mask is_barred(chosen.size(), 0);
  conflicts_.meet_abroad(comm, span_of(all_below(chosen.size())), claims,
                         [&](std::uint64_t claim, Span<const LocalId> rivals) {
                           for (const LocalId u : rivals) is_barred[u] |= claim > claims[u] ? 1 : 0;
                         });
  return is_barred;
}

std::pair<Mask, Weight> WorkingSet::solve_regions(const Mask& start, Effort effort,
                                                  bool keeps_borders) {
  Communicator& comm = run_.comm;
  const double work = effort.work;
  effort.is_alone = true;
  effort.adopt = nullptr;
  Mask chosen = conflicts_.to_own(comm, start);
  const Mask is_barred = keeps_borders ? barred_by_other_ranks(chosen) : Mask(chosen.size(), 0);
  const double items_per_arc = static_cast<double>(conflicts_.given().total()) / (arcs_ + 1);
  const KdTree& tree = conflicts_.index().tree();
  Rivals rivals(comm, conflicts_.index());
  Weight bound = 0;
  for (const LocalId node : tree.parts(std::llround(kRegionPart * few_arcs(0) * items_per_arc))) {
    const auto [first, last] = tree.range_of(node);
    if (run_.monitor.should_stop()) {
      bound = std::accumulate(weights_.begin() + first, weights_.end(), bound);
      break;
    }
    Csr rows = {{{0, last - first}}, {0}, NarrowIds(), {}};
    auto& ends = std::get<NarrowIds>(rows.neighbours);
    for (LocalId v = first; v < last; ++v) {
      bool may_enter = !is_barred[v];
      for (const LocalId u : rivals.of(v)) {
        const bool is_inside = u >= first && u < last;
        if (is_inside) ends.push_back(u - first);
        may_enter = may_enter && (is_inside || !keeps_borders || !chosen[u]);
      }
      rows.offsets.push_back(static_cast<EdgeId>(ends.size()));
      rows.weights.push_back(may_enter ? weights_[v] : -1);
    }
    effort.work = work * static_cast<double>(last - first) / conflicts_.size();
    const Solution solution =
        solve_rows(rows, {chosen.begin() + first, chosen.begin() + last}, effort);
    std::copy(solution.chosen.begin(), solution.chosen.end(), chosen.begin() + first);
    bound += solution.upper_bound.value_or(0);
  }
  return {conflicts_.to_given(comm, chosen), keeps_borders ? kMaxWeightSum : comm.sum(bound)};
}

Weight WorkingSet::improve(const Mask& start, const Effort& effort) {
  if (whole_) return solve_whole(start, effort).second;
  const Mask chosen = solve_regions(start, effort, true).first;
  effort.adopt(chosen, total_weight(run_.comm, conflicts_.to_given(run_.comm, weights_), chosen));
  return kMaxWeightSum;
}

std::pair<Mask, Weight> WorkingSet::bound(const Mask& start, const Effort& effort) {
  return whole_ ? solve_whole(start, effort) : solve_regions(start, effort, false);
}

}  // namespace disredu
