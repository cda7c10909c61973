#include <gtest/gtest.h>

#include "comm/simulator.hpp"
#include "construct/greedy.hpp"
#include "graph/verify.hpp"
#include "portfolio/form_solver.hpp"
#include "portfolio/moving_regions.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

struct Outcome {
  Standing standing;
  // The ranks that spent a fair part of the busiest one's work.
  std::int64_t busy_ranks = 0;
  std::int64_t largest_region = 0;
};

// Runs short rounds from the empty set, and checks the set and the bound after each. Another form
// is taken to have reached the weight `elsewhere`.
Outcome run_solver(const TestGraph& graph, int ranks, bool may_copy, MethodSet methods, int rounds,
                   std::uint64_t seed, Weight optimum, Weight elsewhere = 0,
                   std::int64_t region_limit = 0) {
  Outcome outcome;
  Random random(seed);
  const Distribution distribution = random_distribution(random, graph.size(), ranks);
  simulate(ranks, seed, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, distribution, comm.rank());
    const LocalGraph local(comm, rows);
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    SearchSettings settings;
    settings.methods = methods;
    SearchCounts counts;
    const SearchContext context = {comm, settings, monitor, counts, seed, nullptr, 0, region_limit};
    FormSolver solver(comm, local, may_copy, Mask(rows.vertices(), 0), 0, context);
    for (int round = 0;
         round < rounds && std::max(solver.standing().weight, elsewhere) < solver.standing().bound;
         ++round) {
      const Standing before = solver.standing();
      solver.run({1 << 13, 1e9, std::max(before.weight, elsewhere)});
      const Verdict verdict = verify(comm, rows, solver.best());
      EXPECT_FALSE(verdict.conflict);
      EXPECT_EQ(verdict.weight, solver.standing().weight);
      EXPECT_GE(verdict.weight, before.weight);
      EXPECT_LE(solver.standing().bound, before.bound);
      EXPECT_GE(solver.standing().bound, optimum);
    }
    const std::int64_t work = comm.traffic().work;
    outcome = {solver.standing(), comm.sum(4 * work > comm.max(work) ? 1 : 0),
               counts.largest_region};
  });
  return outcome;
}

// Components of unequal difficulty, so that ranks fall idle and join other crews.
TEST(FormSolver, EachTreeIsProvedOnAnyRanksUnderAnyDelays) {
  for (int seed = 0; seed < trial_count(150) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const auto [graph, optimum] =
        small_components(random, 1 + static_cast<int>(random.below(4)), seed % 2 == 0 ? 2 : 100);
    const MethodSet methods =
        seed % 4 == 3
            ? kAllMethods
            : only(std::array{"branch_and_bound", "branch_and_reduce", "branch_and_cut"}[seed % 4]);
    const Outcome outcome = run_solver(graph, 1 + static_cast<int>(random.below(9)), true, methods,
                                       1 << 20, seed, optimum);
    EXPECT_EQ(outcome.standing.weight, optimum);
    EXPECT_EQ(outcome.standing.bound, optimum);
  }
}

TEST(FormSolver, AnotherFormsWeightPrunesButHidesNoBetterSet) {
  int spared = 0;
  for (int seed = 0; seed < trial_count(120) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const auto [graph, optimum] = small_components(random, 1 + (seed % 3), seed % 2 == 0 ? 2 : 100);
    const MethodSet methods =
        seed % 5 == 4
            ? kAllMethods
            : only("relaxation") | only(std::array{"branch_and_bound", "branch_and_reduce",
                                                   "branch_and_cut", "ceilings"}[seed % 5]);
    const int ranks = 1 + static_cast<int>(random.below(4));
    const Standing behind =
        run_solver(graph, ranks, true, methods, 1 << 20, seed, optimum, optimum - 1).standing;
    EXPECT_EQ(behind.weight, optimum);
    const Standing level =
        run_solver(graph, ranks, true, methods, 1 << 20, seed, optimum, optimum).standing;
    EXPECT_EQ(level.bound, optimum);
    spared += level.weight < optimum ? 1 : 0;
  }
  // It proved the other form's set without finding one as heavy.
  EXPECT_GT(spared, 0);
}

TEST(FormSolver, AllRanksShareOneTree) {
  Random random(1);
  const TestGraph graph = sparse_graph(random, 120, 900, 2);
  const MethodSet methods = only("branch_and_bound");
  const Weight optimum = run_solver(graph, 1, true, methods, 1 << 20, 0, 0).standing.bound;
  const Outcome shared = run_solver(graph, 12, true, methods, 1 << 20, 1, optimum);
  EXPECT_EQ(shared.standing.weight, optimum);
  EXPECT_EQ(shared.busy_ranks, 12);
}

TEST(FormSolver, AGraphThatStaysSpreadIsSearchedAndBounded) {
  int optimal = 0;
  // A share says little of a few trials.
  const int trials = std::max(30, trial_count(60));
  for (int seed = 0; seed < trials && !HasFailure(); ++seed) {
    Random random(seed);
    const TestGraph graph = sparse_graph(random, 40, 30 + (seed % 90), 50);
    const Weight optimum = brute_force(graph).weight;
    optimal +=
        run_solver(graph, 2 + (seed % 4), false, kAllMethods, 150, seed, optimum).standing.weight ==
                optimum
            ? 1
            : 0;
  }
  EXPECT_GT(2 * optimal, trials);
}

// A strip of triangles, which is narrow enough for an exact answer.
TestGraph strip(Random& random, int width, int height) {
  TestGraph graph = grid_graph(random, width, height, 100);
  for (Weight& weight : graph.weights) ++weight;
  for (int v = 0; v + width + 1 < graph.size(); ++v) {
    if (v % width + 1 < width) graph.connect(v, v + width + 1);
  }
  return shuffled(random, graph);
}

std::int64_t twice_a_share(const TestGraph& graph, int ranks) {
  return 2 * load_of(rows_of(graph, even_distribution(graph.size(), 1), 0)) / ranks;
}

TEST(FormSolver, RegionsWithinTheLimitReachTheOptimum) {
  for (int seed = 0; seed < trial_count(4) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const TestGraph graph = strip(random, 6, 200);
    const Weight optimum =
        run_solver(graph, 1, true, only("elimination"), 1 << 20, seed, 0).standing.bound;
    const int ranks = 3 + (seed % 3);
    const std::int64_t limit = twice_a_share(graph, ranks);
    // No method that works across borders is allowed.
    const Outcome outcome =
        run_solver(graph, ranks, false, only("elimination"), 600, seed, optimum, 0, limit);
    EXPECT_EQ(outcome.standing.weight, optimum);
    EXPECT_GT(outcome.standing.bound, optimum);
    EXPECT_GT(outcome.largest_region, 0);
    EXPECT_LE(outcome.largest_region, limit);
  }
}

TEST(MovingRegions, EveryVertexIsFreeInTurnAndAnySetsOfTheRegionsFitTogether) {
  constexpr int kRanks = 5;
  Random random(2);
  const TestGraph graph = strip(random, 40, 40);
  simulate(kRanks, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, even_distribution(graph.size(), kRanks), comm.rank());
    const LocalGraph local(comm, rows);
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    const SearchSettings settings;
    SearchCounts counts;
    const SearchContext context = {comm, settings, monitor, counts,
                                   0,    nullptr,  0,       twice_a_share(graph, kRanks)};
    Spread spread{comm, local, context, {}};
    extend_greedily(comm, local, {}, spread.best);
    std::optional<MovingRegions> regions = MovingRegions::of(spread);
    ASSERT_TRUE(regions);
    Mask was_free(local.locals(), 0);
    for (int turn = 0; turn < 40; ++turn) {
      const std::optional<Region> region = regions->next(/*skips_unlikely=*/false);
      ASSERT_TRUE(region);
      EXPECT_EQ(region->way_back.lift(comm, region->chosen), spread.best);
      const LocalGraph& own = region->whole->graph();
      for (const LocalId v : members_of(region->way_back.lift(comm, Mask(own.locals(), 1))))
        was_free[v] = 1;
      Mask other(own.locals(), 0);
      if (own.locals() > 0) other[random.below(own.locals())] = 1;
      extend_greedily(region->whole->comm(), own, {}, other);
      EXPECT_FALSE(verify(comm, rows, region->way_back.lift(comm, other)).conflict);
    }
    EXPECT_EQ(was_free, Mask(local.locals(), 1));
  });
}

TEST(Roster, EveryRankHasADutyAndEveryPieceACrew) {
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const int ranks = 1 + static_cast<int>(random.below(40));
    std::vector<std::int64_t> loads(2 + random.below(30));
    for (std::int64_t& load : loads) load = 1 + random.below(std::uint64_t{1} << random.below(20));
    for (int rank = 0; rank < ranks; ++rank) {
      Roster roster(loads, rank, ranks);
      EXPECT_FALSE(roster.duties().empty());
      for (std::size_t piece = 0; piece < loads.size(); ++piece)
        EXPECT_FALSE(roster.crew(piece).empty());
      for (std::size_t piece = 1; piece < loads.size(); ++piece) roster.close(piece);
      roster.employ_idle_ranks();
      EXPECT_EQ(roster.crew(0).size(), ranks);
      for (const Roster::Duty& duty : roster.duties())
        EXPECT_EQ(roster.crew(duty.piece)[duty.place], rank);
    }
  }
}

TEST(Turns, FollowTheSharesAndWaitForTheEntryCost) {
  Turns turns;
  for (const double entry_cost : {0, 0, 1000}) turns.add(entry_cost);
  turns.shares = {3, 1, 1};
  std::array<int, 3> taken{};
  for (int turn = 0; turn < 400; ++turn) {
    const std::size_t next = turns.next();
    ++taken[next];
    turns.charge(next, 1);
  }
  EXPECT_EQ(taken, (std::array{280, 120, 0}));
}

}  // namespace
}  // namespace disredu::testing
