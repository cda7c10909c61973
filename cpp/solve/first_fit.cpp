#include "solve/first_fit.hpp"

#include "items/tuning.hpp"

namespace disredu {

void bound_by_first_fit(Sifting& sifting) {
  Run& run = sifting.run;
  const Buffer<Weight>& weights = sifting.live;
  const Mask& chosen = run.best();
  Buffer<LocalId> order = those_with(weights.size(), [&](LocalId v) { return weights[v] > 0; });
  // No two chosen items share a clique, so they are the best to start them.
  std::stable_sort(order.begin(), order.end(), [&](LocalId a, LocalId b) {
    return std::tie(weights[a], chosen[a]) > std::tie(weights[b], chosen[b]);
  });
  // Clique 0 holds the items that have not come yet, and is never complete.
  Buffer<LocalId> clique_of(weights.size(), 0);
  Buffer<LocalId> sizes = {0};
  Buffer<LocalId> met = {0};
  Rivals rivals(run.comm, sifting.conflicts.index());
  rivals.plan(span_of(order));
  // Half a pass proves little. So unless the user has set a limit, only the rivals count, which
  // keeps a crowd from costing its square. Items that are not reached pay for themselves.
  run.take_stock();
  const double budget = run.left();
  const bool is_limited = run.monitor.deadline() || run.options.search_budget;
  const double allowed = (is_limited ? tuning::screens::kBoundShare : 1) * budget;
  const std::int64_t start = run.comm.traffic().work;
  std::int64_t arcs = 0;
  Weight bound = 0;
  for (const LocalId v : order) {
    const auto spent = static_cast<double>(is_limited ? run.comm.traffic().work - start : arcs);
    const Span<const LocalId> found = spent < allowed ? rivals.of(v) : Span<const LocalId>();
    arcs += static_cast<std::int64_t>(found.size());
    LocalId best = 0;
    for (const LocalId u : found) {
      const LocalId clique = clique_of[u];
      if (++met[clique] == sizes[clique] && sizes[clique] > sizes[best]) best = clique;
    }
    for (const LocalId u : found) met[clique_of[u]] = 0;
    if (best == 0) {
      best = static_cast<LocalId>(sizes.size());
      sizes.push_back(0);
      met.push_back(0);
      bound += weights[v];
    }
    ++sizes[clique_of[v] = best];
  }
  run.tighten("cliques", run.comm.sum(bound));
  if (!is_limited) run.set_budget(budget);
}

}  // namespace disredu
