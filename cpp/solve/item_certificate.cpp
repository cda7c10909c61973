#include <numeric>

#include "items/listing.hpp"
#include "sift/cells.hpp"
#include "sift/prices.hpp"
#include "solve/items.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::certificates;

// A guess at writing a member of a clique.
constexpr double kSecondsPerWrittenMember = 100e-9;

// What a certificate over the own items proves.
Weight bound_of(Communicator& comm, const Certificate& certificate, const Buffer<Weight>& weights) {
  Wide own =
      std::accumulate(certificate.multipliers.begin(), certificate.multipliers.end(), Wide{0});
  for (std::size_t v = 0; v < weights.size(); ++v) {
    if (weights[v] > 0)
      own += std::max<Wide>(0, (Wide{weights[v]} << certificate.shift) - certificate.paid[v]);
  }
  const Wide total = sum_on_all(comm, own) >> certificate.shift;
  return static_cast<Weight>(std::min<Wide>(total, kMaxWeightSum));
}

// The holders of each element are a clique, and its price is the multiplier.
Certificate by_elements(Run& run, const Conflicts& conflicts, const Buffer<Weight>& weights) {
  Communicator& comm = run.comm;
  const Items& items = conflicts.items();
  run.monitor.reserve(
      slowest(comm, kSecondsPerWrittenMember * static_cast<double>(items.elements.items.size())));
  Prices prices(comm, conflicts, weights);
  PriceProof best = prices.proof();
  run.set_budget(run.options.budget_or(INFINITY));
  // Groups do not overlap, so their first prices are the best.
  while (items.are_sets() && prices.warmth() > Prices::kColdest && run.has_effort_left()) {
    std::optional<PriceProof> proof;
    const bool is_done = run.attempt([&] {
      prices.advance(Prices::kStepsPerBatch, kSlowCooling);
      proof = prices.proof();
    });
    if (!is_done || !proof) break;
    if (proof->total < best.total) best = std::move(*proof);
  }
  const Buffer<LocalId> priced =
      those_with(best.multipliers.size(), [&](LocalId e) { return best.multipliers[e] > 0; });
  Certificate certificate = {
      list_holders(comm, conflicts, conflicts.given_ids(comm), span_of(priced)),
      {},
      best.scale.shift(),
      Buffer<std::int64_t>(items.size(), 0)};
  for (const LocalId element : priced) {
    if (conflicts.first_holder(comm, element) == comm.rank())
      certificate.multipliers.push_back(best.multipliers[element]);
    for (const LocalId v : conflicts.index().holders(element))
      add_capped(certificate.paid[v], best.multipliers[element]);
  }
  return certificate;
}

// Cliques of cells are cliques of their items. What they leave unpaid, each cell pays by itself.
class CellCover {
 public:
  CellCover(Communicator& comm, const Conflicts& conflicts, const Buffer<Weight>& weights)
      : comm_(comm),
        weights_(weights),
        ids_(conflicts.given_ids(comm)),
        cells_(conflicts.index(), weights, Mask(conflicts.size(), 0)),
        starts_{comm.running_totals(cells_.size())},
        heaviest_(select(weights, span_of(cells_.heaviest_members()))) {}

  // Nothing if they have too many edges.
  [[nodiscard]] std::optional<Csr> graph() const {
    const Conflicts coarse(comm_, cells_.as_items(), 0);
    if (estimate_arcs(comm_, coarse, Mask(coarse.size(), 1)) > few_arcs(0) * comm_.size())
      return std::nullopt;
    Csr rows = list_given_rows(comm_, coarse);
    rows.weights = heaviest_;
    return rows;
  }

  [[nodiscard]] Certificate expanded(const Certificate& of_cells) const {
    Certificate result = {{}, {}, of_cells.shift, Buffer<std::int64_t>(weights_.size(), 0)};
    const auto unpaid = [&](LocalId v) { return (weights_[v] << result.shift) - result.paid[v]; };
    // An item joins no more cliques than it needs.
    const auto pay = [&](LocalId cell, std::int64_t multiplier, Buffer<GlobalId>& members) {
      for (const LocalId v : cells_.members(cell)) {
        if (unpaid(v) <= 0) continue;
        add_capped(result.paid[v], multiplier);
        members.push_back(ids_[v]);
      }
    };
    const auto close = [&](std::int64_t multiplier) {
      if (static_cast<std::int64_t>(result.cliques.items.size()) == result.cliques.offsets.back())
        return;
      result.cliques.end_list();
      result.multipliers.push_back(multiplier);
    };
    using Payment = std::array<std::int64_t, 2>;
    Buffer<Payment> payments;
    for (std::size_t i = 0; i < of_cells.cliques.size(); ++i) {
      for (const GlobalId cell : of_cells.cliques[i])
        payments.push_back({cell, of_cells.multipliers[i]});
    }
    const Lists<GlobalId> parts = ask_for_lists(
        comm_, payments, [&](const Payment& payment) { return starts_.owner(payment[0]); },
        [&](const Payment& payment, Buffer<GlobalId>& members) {
          pay(payment[0] - starts_.starts[comm_.rank()], payment[1], members);
        });
    for (std::size_t i = 0; i < of_cells.cliques.size(); ++i) {
      const auto end_of = [&](std::size_t clique) {
        return parts.items.begin() + parts.offsets[of_cells.cliques.offsets[clique]];
      };
      result.cliques.items.insert(result.cliques.items.end(), end_of(i), end_of(i + 1));
      close(of_cells.multipliers[i]);
    }
    for (LocalId cell = 0; cell < cells_.size(); ++cell) {
      std::int64_t rest = 0;
      for (const LocalId v : cells_.members(cell)) rest = std::max(rest, unpaid(v));
      pay(cell, rest, result.cliques.items);
      close(rest);
    }
    return result;
  }

 private:
  Communicator& comm_;
  const Buffer<Weight>& weights_;
  Buffer<GlobalId> ids_;
  Cells cells_;
  Distribution starts_;
  Buffer<Weight> heaviest_;
};

std::optional<Certificate> by_cells(Run& run, const Conflicts& conflicts,
                                    const Buffer<Weight>& weights) {
  Communicator& comm = run.comm;
  std::optional<CellCover> cover;
  std::optional<Csr> graph;
  run.monitor.reserve(slowest(comm, 4 * kSecondsPerWrittenMember * conflicts.size()));
  if (!run.attempt([&] { cover.emplace(comm, conflicts, weights); }) || !cover) return std::nullopt;
  if (!run.attempt([&] { graph = cover->graph(); }) || !graph) return cover->expanded({});
  Certificate of_cells;
  Effort effort;
  effort.is_whole = true;
  run.step(effort, [&](Communicator& team, const Options& options, const Hooks& hooks) {
    of_cells = certify(team, *graph, options, hooks);
    return Solution();
  });
  return cover->expanded(of_cells);
}

}  // namespace

Certificate certify_items(Communicator& comm, const Conflicts& conflicts,
                          const Buffer<Weight>& weights, const Options& options,
                          const Hooks& hooks) {
  conflicts.require_given(comm, weights.size());
  Run run(comm, options, hooks);
  run.monitor.enter(Phase::kExact);
  const Buffer<Weight> own = conflicts.to_own(comm, weights);
  Certificate best = by_elements(run, conflicts, own);
  if (conflicts.items().shape.has_place()) {
    std::optional<Certificate> other = by_cells(run, conflicts, own);
    if (other && bound_of(comm, *other, own) < bound_of(comm, best, own)) best = std::move(*other);
  }
  best.paid = conflicts.to_given(comm, best.paid);
  return best;
}

}  // namespace disredu
