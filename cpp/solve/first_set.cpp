#include "solve/first_set.hpp"

#include <cmath>

#include "base/random.hpp"
#include "bound/cover_around.hpp"
#include "bound/edge_cover.hpp"
#include "comm/attempt.hpp"
#include "construct/beliefs.hpp"
#include "construct/crowding.hpp"
#include "construct/likely.hpp"
#include "construct/repair.hpp"
#include "construct/shortlist.hpp"
#include "graph/whole_graph.hpp"
#include "partition/locality.hpp"
#include "solve/kernel_tuning.hpp"
#include "solve/quick.hpp"

namespace disredu {
namespace {

using namespace tuning::first_set;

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

// Collective. Whether that multiple of the time since `start` is left.
bool has_time_for(Run& run, double multiple, double start) {
  const double now = run.monitor.seconds();
  return !run.comm.any(now + (multiple * (now - start)) >
                       run.monitor.deadline().value_or(INFINITY));
}

// Once a set is in sight, finishing takes far less than greedy, which was what it had to allow for.
void reserve_for_completing(Run& run, double start) {
  const double seconds = slowest(run.comm, run.monitor.seconds() - start);
  run.monitor.reserve(std::min(run.monitor.reserved(), kCompletingShare * seconds));
}

// Most passes go over a shortlist, which has a fraction of the edges.
Mask believe_on_shortlist(Run& run, const LocalGraph& graph) {
  const double start = run.monitor.seconds();
  Shortlist shortlist(run.comm, graph, run.options, run.monitor);
  bool is_hurried = false;
  shortlist.narrow([&](const LocalGraph& all) {
    const Likelihoods likelihoods(run.comm, all);
    reserve_for_completing(run, start);
    is_hurried = !has_time_for(run, kLeastTimeForBeliefs, start);
    return likelihoods.shortlist(is_hurried ? 1 : kCaution);
  });
  if (is_hurried) {
    shortlist.narrow_by_beliefs();
    return shortlist.peel(Batches::kPatient);
  }
  return shortlist.solve([&](const LocalGraph& likely) {
    return follow_beliefs(run.comm, likely, run.options, run.monitor);
  });
}

// The cover is a bound, and also shows where the set can gain. Returns false if time ran out.
bool cover_and_repair(Run& run, const LocalGraph& graph, std::int64_t passes, Mask& chosen) {
  CoverAround cover{};
  const auto step = [&] { cover = cover_around(run.comm, graph, chosen, passes, run.monitor); };
  if (run.should_stop() || !attempt(run.comm, run.monitor, step)) return false;
  run.tighten("clique_cover", cover.bound);
  repair_among(run.comm, graph, run.options, run.monitor, chosen,
               [&] { return std::move(cover.contenders); });
  return true;
}

Mask peel_and_repair(Run& run, const LocalGraph& graph) {
  const double start = run.monitor.seconds();
  Mask chosen;
  {
    Shortlist shortlist(run.comm, graph, run.options, run.monitor);
    shortlist.narrow([&](const LocalGraph& all) { return uncrowded_vertices(run.comm, all); });
    chosen = shortlist.peel(Batches::kLarge);
  }
  reserve_for_completing(run, start);
  const auto weight = [&] {
    return static_cast<double>(run.comm.sum(weight_of(graph, span_of(members_of(chosen)))));
  };
  // Random candidates and those of a cover find different gains, so they take turns.
  for (int round = 0; round < kMostRepairs; ++round) {
    const double before = round < kCovers ? 0 : weight();
    repair(run.comm, graph, run.options, run.monitor, chosen, mix(run.options.seed, round));
    if (round < kCovers ? !cover_and_repair(run, graph, kFirstPasses << round, chosen)
                        : weight() <= (1 + kLeastGain) * before)
      break;
  }
  return chosen;
}

}  // namespace

std::optional<Mask> set_without_rules(Run& run, const LocalGraph& input) {
  Resistance resistance = Resistance::kNone;
  run.attempt([&] { resistance = resistance_of(run, input); });
  if (resistance == Resistance::kNone) return std::nullopt;
  run.monitor.enter(Phase::kPeel);
  run.credit.finder = "first_set";
  return resistance == Resistance::kRandom ? believe_on_shortlist(run, input)
                                           : peel_and_repair(run, input);
}

void narrow_gap_without_rules(Run& run, const LocalGraph& input) {
  Communicator& comm = run.comm;
  run.monitor.enter(Phase::kExact);
  if (looks_random(comm, input, {input.rows().distribution.total(), comm.sum(input.rows().arcs())}))
    return run.tighten("edge_cover", bound_by_edges(comm, input, run.monitor));
  for (std::int64_t passes = kFirstPasses << kCovers; run.monitor.deadline() && run.goes_on();
       passes *= 2) {
    const auto gap = static_cast<double>(run.bound() - run.weight());
    Mask chosen = run.best();
    if (!cover_and_repair(run, input, passes, chosen)) return;
    run.offer("first_set", completed(run, input, std::move(chosen)));
    if (static_cast<double>(run.bound() - run.weight()) > kUsefulClosing * gap) return;
  }
}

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
  if (is_random) run.monitor.reserve(run.monitor.reserved() / 2);
  return even.lift(construct(is_random ? Way::kBelieve : Way::kPeel, run, comm, even.graph()));
}

}  // namespace disredu
