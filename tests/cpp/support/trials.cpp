#include "support/trials.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <string>

#include "comm/simulator.hpp"

namespace disredu::testing {

int trial_count(int usual) {
#ifdef __SANITIZE_ADDRESS__
  usual = 1 + (usual / 20);
#endif
  const char* factor = std::getenv("DISREDU_TRIAL_FACTOR");  // NOLINT(concurrency-mt-unsafe)
  return factor == nullptr ? usual : static_cast<int>(usual * std::stod(factor));
}

Trial::Trial(std::uint64_t seed, int max_vertices)
    : random(seed),
      graph(random_graph(random, max_vertices)),
      ranks(1 + static_cast<int>(random.below(8))),
      distribution(random_distribution(random, graph.size(), ranks)) {
  options.seed = seed;
  options.asynchronous = random.below(4) > 0;
  options.buffer_bytes = random.below(2) == 0 ? 1 : 1 + random.below(40);
  options.poll_interval = 1 + random.below(random.below(2) == 0 ? 4 : 100);
  options.wide_border = random.below(4) > 0;
  options.subproblem_size = random.below(4) > 0 ? 10 : static_cast<int>(random.below(20));
  options.rating = random.below(2) == 0 ? Rating::kRatio : Rating::kDifference;
  options.rules = random.below(3) == 0 ? kStrongRules : kPaperRules;
  // With some rules off, the others meet cases that they would otherwise never see.
  if (random.below(2) == 0) options.rules &= static_cast<RuleSet>(random.next());
  options.sweep = random.below(4) == 0;
  options.regroup = random.below(4) == 0;
  if (random.below(2) == 0) options.regroup_limit = 1 + random.below(8 * graph.weights.size());
}

void on_positive_graphs(int trials, const PhaseTest& body, int most_ranks) {
  for (int seed = 0; seed < trials && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(seed, 30);
    for (Weight& weight : trial.graph.weights) weight = std::max<Weight>(weight, 1);
    trial.ranks = std::min(trial.ranks, most_ranks);
    trial.distribution = random_distribution(trial.random, trial.graph.size(), trial.ranks);
    simulate(trial.ranks, seed, [&](Communicator& comm) {
      const Csr rows = rows_of(trial.graph, trial.distribution, comm.rank());
      const Watcher nobody;
      Monitor monitor(std::nullopt, nobody);
      body(comm, trial, LocalGraph(comm, rows), monitor);
    });
  }
}

Mask slice(const std::vector<bool>& chosen, const Csr& rows, int rank) {
  const auto first = chosen.begin() + rows.distribution.starts[rank];
  return {first, first + rows.vertices()};
}

}  // namespace disredu::testing
