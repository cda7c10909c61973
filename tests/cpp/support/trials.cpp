#include "support/trials.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <numeric>
#include <string>

#include "comm/simulator.hpp"
#include "graph/verify.hpp"
#include "graph/whole_graph.hpp"

namespace disredu::testing {

namespace {

[[maybe_unused]] const bool kWereChecksOn = costly_checks_are_on.exchange(true);

}  // namespace

int trial_count(int usual) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  usual = 1 + (usual / 20);
#endif
  const char* factor = std::getenv("DISREDU_TRIAL_FACTOR");  // NOLINT(concurrency-mt-unsafe)
  return factor == nullptr ? usual : static_cast<int>(usual * std::stod(factor));
}

Tuned::Tuned(std::string_view name, double value) {
  const auto is_named = [&](const Tunable& each) { return each.name == name; };
  tunable_ = &tunables().at(std::find_if(tunables().begin(), tunables().end(), is_named) -
                            tunables().begin());
  tunable_->set(value);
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

void on_pieces(int trials, int max_vertices, const std::function<void(Piece&, Weight)>& body) {
  for (int seed = 0; seed < trials && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    TestGraph graph = random_graph(random, max_vertices);
    if (seed % 3 == 0) {
      const int size = max_vertices - static_cast<int>(random.below(8));
      graph = sparse_graph(random, size, size * static_cast<int>(1 + random.below(6)),
                           seed % 2 == 0 ? 1 : 100);
    }
    if (graph.size() == 0) continue;
    Weight total = 0;
    for (Weight& weight : graph.weights) total += weight = std::max<Weight>(weight, 1);
    for (Weight& weight : graph.weights) {
      if (seed % 5 == 4) weight = (weight * (kMaxWeightSum / total)) - random.below(3);
    }
    WholeGraph whole(rows_of(graph, even_distribution(graph.size(), 1), 0));
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    total = std::accumulate(graph.weights.begin(), graph.weights.end(), Weight{0});
    Piece piece(whole.graph(), Mask(graph.size(), 0), total, seed, monitor);
    piece.horizon = 1e6;
    piece.tables->bytes = 1 << 24;
    const Weight optimum = brute_force(graph).weight;
    body(piece, optimum);
    const Verdict verdict = verify(whole.comm(), whole.graph().rows(), piece.best.chosen());
    EXPECT_FALSE(verdict.conflict);
    EXPECT_EQ(verdict.weight, piece.best.weight());
    EXPECT_GE(piece.bound, optimum);
  }
}

Mask slice(const std::vector<bool>& chosen, const Csr& rows, int rank) {
  const auto first = chosen.begin() + rows.distribution.starts[rank];
  return {first, first + rows.vertices()};
}

}  // namespace disredu::testing
