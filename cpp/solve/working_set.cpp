#include "solve/working_set.hpp"

#include <numeric>

#include "portfolio/shares.hpp"
#include "sift/greedy.hpp"
#include "solve/place_tuning.hpp"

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

// Nodes of the tree with few enough arcs to stay in the cache, unless they would be mostly border.
Buffer<LocalId> WorkingSet::regions(const Mask& chosen) const {
  const double degree = (arcs_ + 1) / static_cast<double>(conflicts_.given().total());
  const auto count = static_cast<double>(1 + count_in(chosen));
  const double wanted = kChosenPerRegion * degree * conflicts_.size() / count;
  const double arcs = std::max(kRegionPart * few_arcs(0),
                               std::min(wanted, tuning::places::kLargestRegion * few_arcs(0)));
  return conflicts_.index().tree().parts(std::llround(arcs / degree));
}

// A member that is barred, or has a chosen rival outside, weighs -1.
Csr WorkingSet::rows_among(Rivals& rivals, const Buffer<LocalId>& members, const Mask& chosen,
                           const Mask& is_barred) {
  positions_.resize(conflicts_.size(), kNoVertex);
  for (LocalId i = 0; i < members.size(); ++i) positions_[members[i]] = i;
  Csr rows = {{{0, static_cast<GlobalId>(members.size())}}, {0}, NarrowIds(), {}};
  auto& ends = std::get<NarrowIds>(rows.neighbours);
  for (const LocalId v : members) {
    bool may_enter = !is_barred[v];
    for (const LocalId u : rivals.of(v)) {
      const bool is_inside = positions_[u] != kNoVertex;
      if (is_inside) ends.push_back(positions_[u]);
      may_enter = may_enter && (is_inside || !chosen[u]);
    }
    rows.offsets.push_back(static_cast<EdgeId>(ends.size()));
    rows.weights.push_back(may_enter ? weights_[v] : -1);
  }
  for (const LocalId v : members) positions_[v] = kNoVertex;
  return rows;
}

std::pair<Mask, Weight> WorkingSet::solve_regions(const Mask& start, Effort effort,
                                                  bool keeps_borders) {
  Communicator& comm = run_.comm;
  const double work = effort.work;
  const double start_seconds = run_.monitor.seconds();
  effort.is_alone = true;
  effort.adopt = nullptr;
  Mask chosen = conflicts_.to_own(comm, start);
  const Mask none(chosen.size(), 0);
  const Mask is_barred = keeps_borders ? barred_by_other_ranks(chosen) : none;
  const KdTree& tree = conflicts_.index().tree();
  Rivals rivals(comm, conflicts_.index());
  Weight bound = 0;
  for (const LocalId node : regions(chosen)) {
    const auto [first, last] = tree.range_of(node);
    if (run_.monitor.should_stop()) {
      bound = std::accumulate(weights_.begin() + first, weights_.end(), bound);
      break;
    }
    Buffer<LocalId> members(last - first);
    std::iota(members.begin(), members.end(), first);
    if (keeps_borders) {
      // With the items around it, each border lies inside some region. They may not outnumber it.
      const double* low = tree.bounds_of(node);
      const auto near = rivals.near(low, low + conflicts_.items().shape.dimension);
      if (near.size() <= 2 * members.size()) members.assign(near.begin(), near.end());
    }
    const Csr rows = rows_among(rivals, members, keeps_borders ? chosen : none, is_barred);
    effort.work = work * (last - first) / conflicts_.size();
    if (effort.may_use_clock && run_.monitor.deadline()) {
      // Listing and slow regions have taken from the time of those that are left.
      const double spent = (run_.monitor.seconds() - start_seconds) * Meter::kWorkPerSecond;
      effort.work = std::max(0.0, work - spent) * (last - first) / (conflicts_.size() - first);
    }
    const Solution solution = solve_rows(rows, select(chosen, span_of(members)), effort);
    for (LocalId i = 0; i < members.size(); ++i) chosen[members[i]] = solution.chosen[i];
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
