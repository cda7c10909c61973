#include "solve/audit.hpp"

#include <gtest/gtest.h>

#include "exact/tree.hpp"
#include "graph/whole_graph.hpp"
#include "reduce/workspace.hpp"
#include "solve/solve.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(Audit, FollowsAnOptimumThroughEveryRun) {
  const Tuned no_trial("symmetries.trial_per_cell", 0);
  std::int64_t steps = 0;
  const int trials = trial_count(1500);
  for (int seed = 0; seed < trials && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(seed, 44);
    if (seed % 2 == 0)
      trial.graph = sparse_graph(trial.random, 44, 100 + (seed % 100), 1 + (seed % 7));
    if (seed % 4 == 1) trial.graph = symmetric_graph(trial.random, 44);
    trial.options.method = seed % 5 == 0 ? Method::kReduceAndPeel : Method::kAuto;
    trial.options.search_budget = 1 << 19;
    if (seed % 3 == 0) trial.options.methods = trial.random.below(kAllMethods);
    WholeGraph whole(rows_of(trial.graph, even_distribution(trial.graph.size(), 1), 0));
    Hints hints;
    hints.optimum = slice(brute_force(trial.graph).chosen, whole.graph().rows(), 0);
    const Solution solution = solve(whole.comm(), whole.graph().rows(), trial.options, {}, hints);
    EXPECT_FALSE(solution.statistics.audit_has_lost_track);
    steps += solution.statistics.audited_steps;
  }
  EXPECT_GT(steps, 4 * trials);
}

// A path, whose best set is its two ends.
class PlantedFault : public ::testing::Test {
 protected:
  PlantedFault() {
    piece.observer = &audit;
    piece.scope = {0, span_of(vertices)};
    piece.method = "planted";
  }

  static void expect_blamed(const std::string& words, const std::function<void()>& step) {
    try {
      step();
      ADD_FAILURE() << "the audit let it pass";
    } catch (const std::logic_error& error) {
      EXPECT_EQ(std::string(error.what()).rfind("audit: " + words, 0), 0) << error.what();
    }
  }

  WholeGraph whole{rows_of(TestGraph({3, 4, 3}, {{0, 1}, {1, 2}}), even_distribution(3, 1), 0)};
  Audit audit{whole.graph().rows().weights, Mask{1, 0, 1}};
  const Buffer<LocalId> vertices = all_vertices(whole.graph());
  const Watcher nobody;
  Monitor monitor{std::nullopt, nobody};
  Piece piece{whole.graph(), Mask(3, 0), 10, 0, monitor};
};

TEST_F(PlantedFault, InARule) {
  const ReduceSettings settings;
  Workspace space(whole.comm(), whole.graph(), settings);
  space.observer = &audit;
  expect_blamed("heavy_vertex has lowered the optimum by 2",
                [&] { space.apply(Rule::kHeavyVertex, [&] { space.include(1); }); });
}

TEST_F(PlantedFault, InABound) {
  piece.bound_all_sets_by(6);
  expect_blamed("planted bounds a set of 6 by 5", [&] { piece.bound_all_sets_by(5); });
}

// It drops every subproblem that holds a vertex, while the others keep the tree's bound high.
class CarelessTree final : public Tree {
 public:
  explicit CarelessTree(Piece& piece) : Tree(piece) {}

 private:
  void begin(Subproblem subproblem) override { current_ = std::move(subproblem); }
  bool solve(std::int64_t& work) override {
    --work;
    if (current_.chosen.empty() && !current_.open.empty()) branch(current_, current_.open[0], true);
    return true;
  }
  [[nodiscard]] Weight bound_of_current() const override { return current_.bound; }

  Subproblem current_;
};

TEST_F(PlantedFault, InATree) {
  expect_blamed("planted has ruled out a set", [&] { CarelessTree(piece).advance(100); });
  EXPECT_EQ(piece.bound, 10);
}

// It takes the path's middle for a mirror image of an end.
class CredulousTree final : public Tree {
 public:
  explicit CredulousTree(Piece& piece) : Tree(piece) {
    Orbit orbit(1);
    orbit.extend({1, 0, 2});
    branch(root_of(piece), orbit, true);
  }

 private:
  void begin(Subproblem /*subproblem*/) override {}
  bool solve(std::int64_t& /*work*/) override { return true; }
  [[nodiscard]] Weight bound_of_current() const override { return 0; }
};

TEST_F(PlantedFault, InASymmetry) {
  expect_blamed("planted has ruled out a set", [&] { CredulousTree{piece}; });
}

}  // namespace
}  // namespace disredu::testing
