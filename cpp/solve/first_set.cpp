#include "solve/first_set.hpp"

#include "construct/beliefs.hpp"
#include "construct/peeler.hpp"
#include "graph/whole_graph.hpp"

namespace disredu {
namespace {

// Up to here a set takes milliseconds, and borders would cost more weight than they save time.
constexpr std::int64_t kLargestCopiedLoad = 1 << 18;

enum class Way : std::uint8_t { kPeel, kBelieve, kPeelByOtherRating };

Mask construct(Way way, Run& run, Communicator& comm, const LocalGraph& graph) {
  if (way == Way::kBelieve) return follow_beliefs(comm, graph, run.options, run.monitor);
  PeelSettings peeling = run.options;
  if (way == Way::kPeelByOtherRating) {
    peeling.rating = peeling.rating == Rating::kRatio ? Rating::kDifference : Rating::kRatio;
  }
  return peel_kernel(comm, graph, peeling, run.monitor);
}

// The ranks try the ways side by side, each on a copy.
Mask best_of_copies(Run& run, const LocalGraph& kernel, bool is_random) {
  Communicator& comm = run.comm;
  const std::unique_ptr<WholeGraph> copy = copy_to_all(comm, kernel);
  Mask best;
  Weight best_weight = -1;
  const int ways = std::max(comm.size(), is_random ? 2 : 1);
  for (int i = comm.rank(); i < ways; i += comm.size()) {
    Mask chosen = construct(static_cast<Way>(i % 3), run, copy->comm(), copy->graph());
    const Weight weight = weight_of(copy->graph(), span_of(members_of(chosen)));
    if (weight > best_weight) best = std::move(chosen);
    best_weight = std::max(best_weight, weight);
  }
  comm.count_work(copy->comm().traffic().work);
  if (comm.max(best_weight == comm.max(best_weight) ? comm.rank() : -1) != comm.rank())
    best.clear();
  best = comm.join_on_all(std::move(best));
  return {best.begin() + kernel.first(), best.begin() + kernel.first() + kernel.locals()};
}

}  // namespace

Mask first_set(Run& run, const Form& kernel, bool is_random, bool may_copy) {
  Communicator& comm = run.comm;
  run.monitor.enter(Phase::kPeel);
  run.credit.finder = "first_set";
  if (kernel.load <= kLargestCopiedLoad && (may_copy || comm.size() == 1)) {
    return best_of_copies(run, *kernel.graph, is_random);
  }
  Pipeline even(comm, *kernel.graph);
  const bool is_ready = run.attempt([&] {
    if (run.options.rebalance) rebalance(comm, even);
    even.graph();
  });
  if (!is_ready) return even.lift_nothing();
  // Beliefs leave little to complete, so they get half of the time that was kept for that.
  if (const std::optional<double> limit = run.options.time_limit_seconds; limit && is_random) {
    run.monitor.reserve((*limit - *run.monitor.deadline()) / 2);
  }
  return even.lift(construct(is_random ? Way::kBelieve : Way::kPeel, run, comm, even.graph()));
}

}  // namespace disredu
