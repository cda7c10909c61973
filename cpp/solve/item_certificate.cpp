#include "items/listing.hpp"
#include "sift/greedy.hpp"
#include "sift/spot_prices.hpp"
#include "solve/items.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::certificates;

// A guess at writing a member of a clique.
constexpr double kSecondsPerWrittenMember = 100e-9;

void reserve_for_writing(Run& run, std::size_t members) {
  run.monitor.reserve(slowest(run.comm, kSecondsPerWrittenMember * static_cast<double>(members)));
}

void improve_by_elements(Run& run, Prices& prices, PriceProof& best) {
  while (prices.warmth() > tuning::sifting::kLeastWarmth && run.has_effort_left()) {
    std::optional<PriceProof> proof;
    const bool is_done = run.attempt([&] {
      prices.advance(tuning::sifting::kStepsPerBatch, kSlowCooling);
      proof = prices.proof();
    });
    if (!is_done || !proof) return;
    if (proof->total < best.total) best = std::move(*proof);
  }
}

void improve_by_spots(Run& run, const Conflicts& conflicts, const Buffer<Weight>& weights,
                      PriceProof& best) {
  std::optional<SpotPrices> prices;
  std::optional<PriceProof> proof;
  const auto advance = [&] {
    if (!prices) {
      prices.emplace(run.comm, conflicts, weights, greedy_choice(run.comm, conflicts, weights),
                     run.options.seed);
    }
    proof = prices->advance(/*lists_cliques=*/true);
  };
  for (double last = INFINITY; run.has_effort_left() && run.attempt(advance) && proof;) {
    const auto total = static_cast<double>(proof->total);
    if (proof->total < best.total) best = std::move(*proof);
    reserve_for_writing(run, best.cliques.items.size() + conflicts.items().elements.items.size());
    if (total >= (1 - kSettled) * std::exchange(last, total)) return;
  }
}

// The holders of each element are a clique too.
Certificate certificate_of(Communicator& comm, const Conflicts& conflicts,
                           const PriceProof& proof) {
  const Buffer<GlobalId> ids = conflicts.given_ids(comm);
  const Buffer<LocalId> priced =
      those_with(proof.multipliers.size(), [&](LocalId e) { return proof.multipliers[e] > 0; });
  Certificate certificate = {list_holders(comm, conflicts, ids, span_of(priced)),
                             {},
                             proof.scale.shift(),
                             Buffer<std::int64_t>(conflicts.size(), 0)};
  for (const LocalId element : priced) {
    if (conflicts.first_holder(comm, element) == comm.rank())
      certificate.multipliers.push_back(proof.multipliers[element]);
    for (const LocalId v : conflicts.index().holders(element))
      add_capped(certificate.paid[v], proof.multipliers[element]);
  }
  for (std::size_t i = 0; i < proof.cliques.size(); ++i) {
    certificate.multipliers.push_back(proof.clique_multipliers[i]);
    certificate.cliques.push(select(ids, proof.cliques[i]));
    for (const LocalId v : proof.cliques[i])
      add_capped(certificate.paid[v], proof.clique_multipliers[i]);
  }
  certificate.paid = conflicts.to_given(comm, certificate.paid);
  return certificate;
}

}  // namespace

Certificate certify_items(Communicator& comm, const Conflicts& conflicts,
                          const Buffer<Weight>& weights, const Options& options,
                          const Hooks& hooks) {
  conflicts.require_given(comm, weights.size());
  Run run(comm, options, hooks);
  run.monitor.enter(Phase::kExact);
  const Items& items = conflicts.items();
  const Buffer<Weight> own = conflicts.to_own(comm, weights);
  reserve_for_writing(run, items.elements.items.size());
  Prices prices(comm, conflicts, own);
  PriceProof best = prices.proof();
  run.set_budget(run.options.budget_or(INFINITY));
  // Groups do not overlap, so without spots their first prices are the best.
  if (items.are_sets()) improve_by_elements(run, prices, best);
  if (items.shape.has_place()) improve_by_spots(run, conflicts, own, best);
  return certificate_of(comm, conflicts, best);
}

}  // namespace disredu
