#include <gtest/gtest.h>

#include <numeric>

#include "graph/verify.hpp"
#include "search/rounds.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(Rounds, KeepTheSetIndependentAndItsWeightRight) {
  int runs = 0;
  int optimal = 0;
  on_positive_graphs(trial_count(600), [&](Communicator& comm, const Trial& trial,
                                           const LocalGraph& graph, Monitor& /*monitor*/) {
    Team team(comm, graph, /*replicate=*/trial.options.seed % 2 == 0);
    Rounds rounds(comm, team, Mask(team.graph().locals(), 0), trial.options.seed);
    Buffer<LocalId> all(team.graph().locals());
    std::iota(all.begin(), all.end(), 0);
    rounds.set_open(std::move(all));
    Weight best = 0;
    for (int round = 0; round < 20; ++round) {
      rounds.run(/*temperature=*/round % 2);
      const Verdict verdict = verify(comm, graph.rows(), team.to_original(rounds.state().chosen()));
      EXPECT_FALSE(verdict.conflict);
      EXPECT_EQ(verdict.weight, comm.sum(team.place() == 0 ? rounds.state().total() : 0));
      best = std::max(best, verdict.weight);
    }
    ++runs;
    optimal += best == brute_force(trial.graph).weight ? 1 : 0;
  });
  EXPECT_GT(2 * optimal, runs);
}

}  // namespace
}  // namespace disredu::testing
