#include "solve/certificate.hpp"

#include "bound/ascent.hpp"
#include "solve/problem.hpp"
#include "solve/run.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkPerTurn = 1 << 20;
// The bound has settled when the last few duals have gained less than this share of it.
constexpr double kSettled = 1e-3;
constexpr std::size_t kRecentDuals = 12;
constexpr std::size_t kLeastDuals = 24;

}  // namespace

Lists<LocalId> local_groups(Communicator& comm, const LocalGraph& graph,
                            const Lists<GlobalId>& groups) {
  std::vector<Buffer<GlobalId>> outgoing(comm.size());
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (groups[i].size() < 2) continue;
    Buffer<GlobalId>& items = outgoing[graph.rows().distribution.owner(groups[i][0])];
    items.push_back(static_cast<GlobalId>(groups[i].size()));
    items.insert(items.end(), groups[i].begin(), groups[i].end());
  }
  const Buffer<GlobalId> arrived = join(comm.exchange(std::move(outgoing)));
  Lists<LocalId> own;
  for (std::size_t head = 0; head < arrived.size(); head += 1 + arrived[head]) {
    for (GlobalId i = 1; i <= arrived[head]; ++i)
      own.items.push_back(graph.find(arrived[head + i]));
    own.end_list();
  }
  return own;
}

Certificate certify(Communicator& comm, const Csr& graph, const Options& options,
                    const Hooks& hooks, const Hints& hints) {
  Run run(comm, options, hooks, /*may_give_up=*/false);
  run.monitor.enter(Phase::kExact);
  const Problem problem(comm, graph, hints);
  const LocalGraph positive(comm, problem.rows());
  Buffer<GlobalId> ids = problem.callers_ids();
  ids.resize(positive.size());
  positive.update_ghosts(comm, ids);
  const std::optional<Lists<GlobalId>>& groups = problem.hints().groups;
  Ascent ascent(comm, positive, options.seed, /*uses_cycles=*/false,
                groups ? local_groups(comm, positive, *groups) : Lists<LocalId>());

  Certificate best;
  std::vector<Weight> bounds;
  for (std::int64_t spent = 0;
       spent < options.search_budget.value_or(INT64_MAX) && !run.should_stop();) {
    spent += ascent.advance(kWorkPerTurn);
    if (!ascent.dual()) continue;
    const Dual& dual = *ascent.dual();
    if (bounds.empty() || dual.bound() < bounds.back()) {
      best = {{}, {}, dual.scale.shift()};
      for (std::size_t row = 0; row < dual.multipliers.size(); ++row) {
        if (dual.multipliers[row] == 0) continue;
        for (const LocalId v : ascent.rows().members[row]) best.cliques.items.push_back(ids[v]);
        best.cliques.end_list();
        best.multipliers.push_back(dual.multipliers[row]);
      }
    }
    bounds.push_back(bounds.empty() ? dual.bound() : std::min(bounds.back(), dual.bound()));
    if (bounds.size() < kLeastDuals) continue;
    const auto gain = static_cast<double>(bounds[bounds.size() - kRecentDuals] - bounds.back());
    if (gain <= kSettled * static_cast<double>(bounds.back())) break;
  }
  return best;
}

}  // namespace disredu
