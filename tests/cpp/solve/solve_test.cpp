#include "solve/solve.hpp"

#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <set>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "comm/simulator.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

std::vector<Weight> logged_weights(const Solution& solution, std::string_view skipped = {}) {
  std::vector<Weight> weights;
  for (const LogEntry& entry : solution.statistics.log) {
    if (!entry.is_bound && entry.method != skipped) weights.push_back(entry.value);
  }
  return weights;
}

constexpr std::array<Method, 4> kMethods = {Method::kGreedy, Method::kReduceAndGreedy,
                                            Method::kReduceAndPeel, Method::kAuto};

Options options_for(Method method) {
  Options options;
  options.method = method;
  options.rules = method == Method::kAuto ? kStrongRules : kPaperRules;
  return options;
}

// Solves on simulated ranks, checks the set, and returns it over all vertices.
Solution solve_checked(const TestGraph& graph, const Distribution& distribution,
                       const Options& options, std::uint64_t network_seed = 0,
                       const Hooks& hooks = {}, const Mask* initial = nullptr) {
  Solution whole;
  Mask chosen(graph.size());
  simulate(static_cast<int>(distribution.starts.size()) - 1, network_seed, [&](Communicator& comm) {
    const Csr rows = rows_of(graph, distribution, comm.rank());
    const GlobalId first = distribution.starts[comm.rank()];
    Hints hints;
    if (initial != nullptr) {
      hints.initial.emplace(initial->begin() + first, initial->begin() + first + rows.vertices());
    }
    whole = solve(comm, rows, options, hooks, hints);
    std::copy(whole.chosen.begin(), whole.chosen.end(), chosen.begin() + first);
  });
  Weight weight = 0;
  for (int v = 0; v < graph.size(); ++v) {
    const auto& row = graph.neighbours[v];
    const bool blocked = std::any_of(row.begin(), row.end(), [&](int u) { return chosen[u]; });
    EXPECT_EQ(chosen[v] != 0, !blocked && graph.weights[v] >= 0) << "vertex " << v;
    weight += chosen[v] * graph.weights[v];
  }
  EXPECT_EQ(whole.weight, weight);
  whole.chosen = chosen;
  return whole;
}

TEST(Solve, EveryMethodIsMaximalAndItsBoundIsTrue) {
  std::int64_t solved_components = 0;
  for (int seed = 0; seed < trial_count(12000) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(seed, 36);
    trial.options.method = kMethods[seed % kMethods.size()];
    // A distributed search that cannot prove its result would use its whole budget.
    trial.options.search_budget = 2000 + trial.random.below(20000);
    if (seed % 8 == 7) trial.options.rules = 0;
    Solution solution = solve_checked(trial.graph, trial.distribution, trial.options, seed);
    const Weight optimum = brute_force(trial.graph).weight;
    EXPECT_LE(solution.weight, optimum);
    EXPECT_GE(solution.upper_bound.value_or(optimum), optimum);
    EXPECT_TRUE(solution.upper_bound || trial.options.method != Method::kAuto);
    solved_components += solution.statistics.counters[Event::kSolvedComponent];
  }
  EXPECT_GT(solved_components, 0);
}

TEST(Solve, AutoProvesSmallGraphsWithoutAnyRule) {
  for (int seed = 0; seed < trial_count(1000) && !HasFailure(); ++seed) {
    const Trial trial(seed, 36);
    Options options = options_for(Method::kAuto);
    options.rules = 0;
    const Solution solution = solve_checked(trial.graph, trial.distribution, options, seed);
    EXPECT_EQ(solution.weight, brute_force(trial.graph).weight) << "seed " << seed;
    EXPECT_EQ(solution.upper_bound, solution.weight) << "seed " << seed;
  }
}

TEST(Solve, ADenseGraphIsProvedBeforeAnyRule) {
  Random random(2);
  TestGraph graph = sparse_graph(random, 200, 50000, 1000);
  for (Weight& weight : graph.weights) ++weight;
  const Distribution whole = even_distribution(graph.size(), 1);
  Options options = options_for(Method::kAuto);
  const Solution solution = solve_checked(graph, whole, options);
  EXPECT_EQ(solution.upper_bound, solution.weight);
  EXPECT_EQ(solution.statistics.phase_seconds[static_cast<std::size_t>(Phase::kReduce)], 0);
  options.methods = only("branch_and_reduce");
  EXPECT_EQ(solve_checked(graph, whole, options).upper_bound, solution.weight);
}

TEST(Solve, PeelingProvesAKernelThatIsTinyBesideItsInput) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    auto [graph, optimum] = small_components(random, 1, 50);
    constexpr int kLoners = 200000;
    graph.weights.resize(graph.size() + kLoners, 1);
    graph.neighbours.resize(graph.weights.size());
    const Solution solution =
        solve_checked(shuffled(random, graph), even_distribution(graph.size(), 1 + (seed % 3)), {});
    EXPECT_GT(solution.statistics.kernel.vertices, 0);
    EXPECT_EQ(solution.weight, optimum + kLoners);
    EXPECT_EQ(solution.upper_bound, solution.weight);
  }
}

TEST(Solve, RulesThatTakeTheListsOverFindTheSameSet) {
  Random random(4);
  TestGraph graph = grid_graph(random, 40, 200, 50);
  for (int v = 0; v + 41 < graph.size(); v += 2) graph.connect(v, v + 41);
  Options options;
  options.asynchronous = false;
  for (const int ranks : {1, 3}) {
    const Distribution spread = even_distribution(graph.size(), ranks);
    const Mask copied = solve_checked(graph, spread, options).chosen;
    const Tuned always("kernel.least_lent_load", 1);
    EXPECT_EQ(solve_checked(graph, spread, options).chosen, copied);
  }
}

TEST(Solve, SynchronousRunsDoNotDependOnTheNetwork) {
  Random random(1);
  const TestGraph graph = shuffled(random, grid_graph(random, 40, 40, 5));
  for (const bool regroup : {false, true}) {
    Options options = options_for(Method::kReduceAndPeel);
    options.asynchronous = false;
    options.regroup = regroup;
    options.regroup_limit = 3000;
    const Distribution distribution = even_distribution(graph.size(), 6);
    const Mask first = solve_checked(graph, distribution, options, 1).chosen;
    EXPECT_EQ(solve_checked(graph, distribution, options, 2).chosen, first);
  }
}

// Too hard for the rules and for branch and bound, so local search decides.
class HardGraph : public ::testing::Test {
 protected:
  Solution run(int ranks, const Hooks& hooks = {}, const Mask* initial = nullptr) {
    return solve_checked(graph, even_distribution(graph.size(), ranks), options, 0, hooks, initial);
  }
  void SetUp() override {
    options.rules = kPaperRules;
    options.search_budget = 1 << 20;
  }

  Random random{7};
  TestGraph graph = sparse_graph(random, 1500, 9000, 100);
  Options options = options_for(Method::kAuto);
};

TEST_F(HardGraph, SearchBeatsPeelingAloneInATeamAndAcrossBorders) {
  for (const auto& [ranks, regroup] : {std::pair{1, true}, {3, true}, {10, true}, {3, false}}) {
    options.regroup = regroup;
    options.method = Method::kReduceAndPeel;
    const Weight peeled = run(ranks).weight;
    options.method = Method::kAuto;
    const Solution searched = run(ranks);
    EXPECT_GT(searched.weight, peeled) << ranks << " ranks";
    EXPECT_GT(searched.upper_bound, searched.weight);
    EXPECT_EQ(logged_weights(searched).back(), searched.weight);
  }
}

TEST_F(HardGraph, OneRankRepeatsItsAnswerForASeed) {
  options.search_budget = 1 << 24;
  const Mask first = run(1).chosen;
  EXPECT_EQ(run(1).chosen, first);
  options.seed = 1;
  EXPECT_NE(run(1).chosen, first);
}

TEST_F(HardGraph, AStartingSolutionIsKeptAndBuiltOn) {
  options.search_budget = 1 << 22;
  const Solution good = run(1);
  for (const Method method : kMethods) {
    options.method = method;
    options.search_budget = 1 << 16;
    EXPECT_GE(run(4, {}, &good.chosen).weight, good.weight);
  }
  const Mask everything(graph.size(), 1);
  EXPECT_THROW(run(2, {}, &everything), InputError);
}

TEST_F(HardGraph, StoppingAtOnceStillGivesAMaximalSet) {
  Hooks hooks;
  hooks.should_stop = [asked = 0]() mutable { return ++asked == 2; };
  for (const Method method : {Method::kReduceAndGreedy, Method::kReduceAndPeel, Method::kAuto}) {
    options.method = method;
    options.time_limit_seconds = 0;
    EXPECT_TRUE(run(3).statistics.stopped);
  }
  options.time_limit_seconds = 1e6;
  EXPECT_TRUE(run(3, hooks).statistics.stopped);
}

TEST_F(HardGraph, CheckpointsRise) {
  std::vector<Weight> saved;
  Hooks hooks;
  hooks.checkpoint_interval_seconds = 0;
  hooks.checkpoint = [&](const Mask& chosen, Weight weight) {
    EXPECT_EQ(std::inner_product(chosen.begin(), chosen.end(), graph.weights.begin(), Weight{0}),
              weight);
    saved.push_back(weight);
  };
  const Weight final_weight = run(1, hooks).weight;
  ASSERT_GT(saved.size(), 1);
  EXPECT_TRUE(std::is_sorted(saved.begin(), saved.end()));
  EXPECT_GE(final_weight, saved.front());
}

class EveryCheck : public ::testing::Test {
 protected:
  void SetUp() override { checks_are_paced = false; }
  void TearDown() override { checks_are_paced = true; }

  // Stops at that check of any rank. Notes the phase of each check until then.
  Solution run(int ranks, const Options& options, std::size_t stopping_check) {
    phases.clear();
    Hooks hooks;
    hooks.progress = [&](const Progress& now) { phases.push_back(now.phase); };
    hooks.should_stop = [&] { return phases.size() == stopping_check + 1; };
    return solve_checked(problem.first, even_distribution(problem.first.size(), ranks), options, 0,
                         hooks);
  }

  Random random{3};
  std::pair<TestGraph, Weight> problem = small_components(random, 40, 200);
  std::vector<std::string_view> phases;
};

TEST_F(EveryCheck, AStopInAnyPhaseLeavesAMaximalSetAndATrueBound) {
  const Tuned lends_lists("kernel.least_lent_load", 1);
  constexpr std::size_t kStopsPerPhase = 4;
  std::set<std::string_view> hit;
  for (int variant = 0; variant < 9 && !HasFailure(); ++variant) {
    Options options = options_for(kMethods[1 + (variant % 3)]);
    const int ranks = variant < 3 ? 1 : 3;
    if (variant >= 6) options.regroup_limit = problem.first.size();
    options.least_struction_credit = 1 << 16;
    options.search_budget = 1 << 19;
    options.methods = kAllMethods & ~(variant == 2 ? only("branch_and_bound") : 0);
    EXPECT_FALSE(run(ranks, options, SIZE_MAX - 1).statistics.stopped);
    std::map<std::string_view, std::vector<std::size_t>> checks;
    for (std::size_t i = 0; i < phases.size(); ++i) checks[phases[i]].push_back(i);
    for (const auto& [phase, own] : checks) {
      for (std::size_t i = 0; i < own.size(); i += 1 + (own.size() / kStopsPerPhase)) {
        SCOPED_TRACE("variant " + std::to_string(variant) + ", check " + std::to_string(own[i]));
        const Solution solution = run(ranks, options, own[i]);
        ASSERT_EQ(phases.at(own[i]), phase);
        EXPECT_TRUE(solution.statistics.stopped);
        EXPECT_GE(solution.upper_bound.value_or(problem.second), problem.second);
        if (options.method == Method::kAuto && (phase == "exact" || phase == "search")) {
          // The answer only completes what the search last reported.
          const std::vector<Weight> logged = logged_weights(solution, /*skipped=*/"greedy");
          const Weight added = solution.weight - logged.at(logged.size() - 1);
          EXPECT_GE(added, 0);
          EXPECT_LE(added, solution.weight / 100);
        }
        hit.insert(phase);
      }
    }
  }
  EXPECT_EQ(hit,
            (std::set<std::string_view>{"setup", "reduce", "regroup", "peel", "exact", "search"}));
}

// A honeycomb with a few odd cycles. Struction leaves a kernel that peels badly.
TestGraph nearly_bipartite_mesh(Random& random, int side) {
  TestGraph graph(std::vector<Weight>(static_cast<std::size_t>(side) * side, 1), {});
  for (int v = 0; v < graph.size(); ++v) {
    const bool has_right = v % side + 1 < side;
    if (has_right) graph.connect(v, v + 1);
    if (v + side >= graph.size()) continue;
    if ((v % side + v / side) % 2 == 0) graph.connect(v, v + side);
    if (has_right && random.below(100) == 0) graph.connect(v, v + side + 1);
  }
  return graph;
}

TEST(Solve, AutoIsNeverBelowReduceAndPeel) {
  for (int seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const TestGraph graph =
        seed % 2 == 0 ? nearly_bipartite_mesh(random, 40) : sparse_graph(random, 1000, 3000, 3);
    const Distribution whole = even_distribution(graph.size(), 1);
    Options options = options_for(Method::kAuto);
    options.least_struction_credit = 1 << 21;
    options.search_budget = seed % 3 * 100000;
    EXPECT_GE(solve_checked(graph, whole, options).weight,
              solve_checked(graph, whole, options_for(Method::kReduceAndPeel)).weight)
        << "seed " << seed;
  }
}

TestGraph unstructured(Random& random, int degree, Weight max_weight) {
  constexpr int kSize = 16000;
  TestGraph graph = sparse_graph(random, kSize, kSize * degree / 2, max_weight);
  for (Weight& weight : graph.weights) weight = std::max<Weight>(weight, 1);
  return graph;
}

// A limit on the load keeps the graph from being gathered, as a larger one's size would.
Options options_with_low_limit() {
  Options options;
  options.regroup_limit = 1000;
  return options;
}

Weight weight_without_shortlist(const TestGraph& graph) {
  Options options;
  options.regroup = false;
  return solve_checked(graph, even_distribution(graph.size(), 1), options).weight;
}

TEST(Solve, RanksKeepOneRanksWeightOnARandomGraphInFewRounds) {
  Random random(5);
  for (const auto& [degree, max_weight] : {std::pair{7, 200}, {12, 1}, {5, 200}}) {
    SCOPED_TRACE("degree " + std::to_string(degree) + ", up to " + std::to_string(max_weight));
    const TestGraph graph = unstructured(random, degree, max_weight);
    Options options = options_with_low_limit();
    options.asynchronous = false;
    const Weight alone = weight_without_shortlist(graph);
    const Distribution spread = even_distribution(graph.size(), 6);
    const Solution believed = solve_checked(graph, spread, options);
    EXPECT_GE(believed.weight, alone - (alone / 500));
    // The rules run first only where they find work.
    EXPECT_EQ(believed.statistics.kernel.vertices < graph.size(), degree == 5);
    if (max_weight == 1) continue;
    options.regroup = false;
    EXPECT_LT(believed.statistics.rounds,
              solve_checked(graph, spread, options).statistics.rounds / 2);
  }
}

TEST(Solve, LateMessagesCostARandomGraphNoWeight) {
  Random random(9);
  const TestGraph graph = unstructured(random, 8, 200);
  Options options = options_with_low_limit();
  const Weight alone = weight_without_shortlist(graph);
  EXPECT_GT(solve_checked(graph, even_distribution(graph.size(), 1), options).weight,
            alone + (alone / 1000));
  for (int seed = 0; seed < 4; ++seed) {
    options.asynchronous = seed > 0;
    EXPECT_GT(solve_checked(graph, even_distribution(graph.size(), 12), options, seed).weight,
              alone + (alone / 1000))
        << "seed " << seed;
  }
}

TEST(Solve, AShortlistThatIsStrewnOverManyRanksKeepsTheWeight) {
  Random random(7);
  const TestGraph graph = unstructured(random, 7, 200);
  const Options options = options_with_low_limit();
  const Weight alone = weight_without_shortlist(graph);
  EXPECT_GE(solve_checked(graph, even_distribution(graph.size(), 70), options).weight,
            alone - (alone / 500));
}

TEST(Solve, RanksFindTheHeavierSideOfANearlyBipartiteRandomGraph) {
  constexpr int kSize = 40000;
  Random random(8);
  for (const int strays : {0, kSize / 50}) {
    TestGraph graph(std::vector<Weight>(kSize, 100), {});
    for (int v = 0; v < kSize; v += 2) graph.weights[v] = 101;
    const auto on_side = [&](int side) {
      return static_cast<int>(2 * random.below(kSize / 2)) + side;
    };
    for (int i = 0; i < 3 * kSize; ++i) graph.connect(on_side(0), on_side(1));
    for (int i = 0; i < strays; ++i) graph.connect(on_side(i % 2), on_side(i % 2));
    graph = shuffled(random, graph);
    // Either side will do with strays, which cost it a vertex each.
    const Weight side = strays == 0 ? 101 * kSize / 2 : 100 * (kSize - strays) / 2;
    for (const int ranks : {2, 5}) {
      const Distribution spread = even_distribution(kSize, ranks);
      EXPECT_GE(solve_checked(graph, spread, options_with_low_limit()).weight, side)
          << strays << " edges within the sides, on " << ranks << " ranks";
    }
  }
}

TEST(Solve, RanksKeepOneRanksWeightOnASparseNearlyBipartiteGraph) {
  constexpr int kSize = 40000;
  Random random(8);
  TestGraph graph(std::vector<Weight>(kSize, 1), {});
  for (int i = 0; i < 2 * kSize; ++i) {
    const auto v = static_cast<int>(random.below(kSize));
    const int side = (v + (i % 100 == 0 ? 0 : 1)) % 2;
    graph.connect(v, static_cast<int>(2 * random.below(kSize / 2)) + side);
  }
  const Options options = options_with_low_limit();
  const Weight alone = solve_checked(graph, even_distribution(kSize, 1), options).weight;
  EXPECT_GT(alone, kSize / 2);
  EXPECT_GE(solve_checked(graph, even_distribution(kSize, 8), options).weight,
            alone - (alone / 200));
}

TEST(Solve, ARandomGraphGetsAMaximalSetUnderAnySettingsAndLimit) {
  Random random(6);
  const TestGraph graph = unstructured(random, 7, 200);
  int unreduced = 0;
  for (int seed = 0; seed < 4 + trial_count(30) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Options options = seed % 2 == 0 ? Options() : Trial(seed, 4).options;
    options.method = Method::kReduceAndPeel;
    options.regroup_limit = options_with_low_limit().regroup_limit;
    if (seed % 3 == 1) options.time_limit_seconds = 0.02 + (0.002 * seed);
    const Distribution spread = random_distribution(random, graph.size(), 2 + (seed % 7));
    const Statistics counts = solve_checked(graph, spread, options, seed).statistics;
    unreduced += counts.kernel.offset == 0 &&
                         counts.counters.events[static_cast<std::size_t>(Event::kPeel)] > 0
                     ? 1
                     : 0;
  }
  EXPECT_GT(unreduced, 0);
}

TEST(Solve, AResumedSearchIgnoresVerticesThatCannotBeChosen) {
  for (int seed = 0; seed < trial_count(3000) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(seed, 36);
    for (Weight& weight : trial.graph.weights) {
      if (trial.random.below(5) == 0) weight = -static_cast<Weight>(trial.random.below(30));
    }
    const Optimum best = brute_force(trial.graph);
    Mask start(best.chosen.begin(), best.chosen.end());
    if (!start.empty()) start[trial.random.below(start.size())] = 0;
    trial.options.method = Method::kAuto;
    trial.options.rules = 0;
    trial.options.search_budget = trial.random.below(2000);
    const Solution solution =
        solve_checked(trial.graph, trial.distribution, trial.options, seed, {}, &start);
    EXPECT_GE(solution.upper_bound, best.weight);
  }
}

TEST(Solve, WeightsNearTheLimitDoNotOverflow) {
  for (int seed = 0; seed < trial_count(1500); ++seed) {
    Trial trial(seed, 30);
    Weight sum = 1;
    for (const Weight weight : trial.graph.weights) sum += std::max<Weight>(weight, 0);
    for (Weight& weight : trial.graph.weights) weight *= kMaxWeightSum / sum;
    trial.options.method = Method::kAuto;
    trial.options.rules |= kStrongRules & ~kPaperRules;
    trial.options.search_budget = 5000;
    const Solution solution = solve_checked(trial.graph, trial.distribution, trial.options, seed);
    ASSERT_GE(solution.upper_bound, brute_force(trial.graph).weight) << "seed " << seed;
  }
}

}  // namespace
}  // namespace disredu::testing
