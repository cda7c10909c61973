#include "comm/threads.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <thread>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "graph/verify.hpp"
#include "graph/whole_graph.hpp"
#include "solve/solve.hpp"
#include "solve/threaded.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(Threads, SolveAndReduceAsRanksDo) {
  for (int seed = 0; seed < trial_count(600) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Trial trial(seed, 36);
    trial.options.threads = 2 + (seed % 3);
    trial.options.method = static_cast<Method>(seed % 4);
    trial.options.search_budget = 1 << 17;
    WholeGraph whole(rows_of(trial.graph, even_distribution(trial.graph.size(), 1), 0));
    const Csr& rows = whole.graph().rows();
    const Weight optimum = brute_force(trial.graph).weight;

    const Solution solution = solve(whole.comm(), rows, trial.options);
    const Verdict verdict = verify(whole.comm(), rows, solution.chosen);
    EXPECT_FALSE(verdict.conflict || verdict.free_vertex);
    EXPECT_EQ(verdict.weight, solution.weight);
    EXPECT_GE(solution.upper_bound.value_or(optimum), optimum);

    const Reduction reduction = reduce(whole.comm(), rows, trial.options);
    const Optimum best = brute_force(gather(whole.comm(), reduction.kernel));
    EXPECT_EQ(
        lift(whole.comm(), rows, reduction, Mask(best.chosen.begin(), best.chosen.end())).weight,
        optimum);
  }
}

TEST(Threads, ShareAProofAndCheckpointOnTheCallingThread) {
  Random random(1);
  const TestGraph graph = sparse_graph(random, 140, 900, 2);
  WholeGraph whole(rows_of(graph, even_distribution(graph.size(), 1), 0));
  Options options;
  options.method = Method::kAuto;
  options.search_budget = std::int64_t{1} << 40;
  const Weight optimum = solve(whole.comm(), whole.graph().rows(), options).weight;
  Hooks hooks;
  std::vector<std::size_t> sizes;
  hooks.checkpoint_interval_seconds = 0;
  hooks.checkpoint = [&, caller = std::this_thread::get_id()](const Mask& chosen,
                                                              Weight /*weight*/) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    sizes.push_back(chosen.size());
  };
  options.threads = 3;
  const Solution solution = solve(whole.comm(), whole.graph().rows(), options, hooks);
  EXPECT_EQ(solution.weight, optimum);
  EXPECT_EQ(solution.upper_bound, optimum);
  EXPECT_EQ(sizes.at(0), graph.size());
}

TEST(Threads, AnErrorOnAnyEndsAll) {
  for (int failing = 0; failing < 4; ++failing) {
    const auto program = [failing](Communicator& comm, Caller& /*caller*/) {
      for (int round = 0;; ++round) {
        if (round == 5 && comm.rank() == failing) throw InputError("bad");
        comm.exchange(std::vector<Words>(comm.size(), Words(1000, 0)));
      }
    };
    EXPECT_THROW(run_on_threads(4, program), InputError);
  }
}

// Stands in for a solver. The first rank waits for the last, which works until it is told to stop.
Solution work_on_last(Communicator& comm, const Csr& /*rows*/, const Options& /*options*/,
                      const Hooks& hooks, const Hints& /*hints*/) {
  Monitor monitor(/*limit_seconds=*/60, hooks);
  while (comm.rank() == comm.size() - 1 && !monitor.should_stop()) std::this_thread::yield();
  EXPECT_LT(monitor.share_of_limit(), 1);
  Solution solution;
  solution.weight = comm.sum(1);
  return solution;
}

// Stands in for a solver, and gives the number of ranks and their blocks as its weight and set.
Solution show_blocks(Communicator& comm, const Csr& /*rows*/, const Options& /*options*/,
                     const Hooks& /*hooks*/, const Hints& hints) {
  Solution solution;
  solution.weight = comm.size();
  for (const int block : hints.blocks.value_or(Buffer<int>()))
    solution.chosen.push_back(block == comm.size() - 1 ? 1 : 0);
  return solution;
}

struct ThreeVertices {
  Solution run(Solver* solver, const Hints& hints = {}) {
    return solve_on_threads(solver, whole.comm(), whole.graph().rows(), options, hooks, hints);
  }

  Random random{1};
  WholeGraph whole{rows_of(sparse_graph(random, 3, 2, 1), even_distribution(3, 1), 0)};
  Options options;
  Hooks hooks;
};

TEST(Threads, ABusyThreadHearsAStopWhileTheFirstWaits) {
  ThreeVertices tiny;
  tiny.options.threads = 2;
  int questions = 0;
  tiny.hooks.should_stop = [&, caller = std::this_thread::get_id()] {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    return ++questions == 3;
  };
  EXPECT_EQ(tiny.run(work_on_last).weight, 2);
  EXPECT_EQ(questions, 3);
}

TEST(Threads, ABusyThreadHearsAnInterruptWhileTheFirstWaits) {
  ThreeVertices tiny;
  tiny.options.threads = 2;
  const InterruptScope signal([] { throw std::domain_error("the host's own"); });
  EXPECT_THROW(tiny.run(work_on_last), std::domain_error);
}

TEST(Threads, ACrowdIsThinnedUnlessTheRunMustRepeat) {
  ThreeVertices tiny;
  tiny.options.threads = kMaxThreads;
  Hints hints;
  hints.blocks = Buffer<int>{0, kMaxThreads - 1, 0};
  const Solution solution = tiny.run(show_blocks, hints);
  EXPECT_EQ(solution.weight, std::min(kMaxThreads, 16 * usable_cores()));
  EXPECT_EQ(solution.chosen, (Mask{0, 1, 0}));
  hints.blocks = Buffer<int>{0, kMaxThreads, 0};
  EXPECT_THROW(tiny.run(show_blocks, hints), InputError);

  tiny.options.threads = std::min(kMaxThreads, (16 * usable_cores()) + 1);
  tiny.options.asynchronous = false;
  EXPECT_EQ(tiny.run(show_blocks).weight, tiny.options.threads);
}

}  // namespace
}  // namespace disredu::testing
