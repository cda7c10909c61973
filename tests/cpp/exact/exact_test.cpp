#include <gtest/gtest.h>

#include "exact/method.hpp"
#include "graph/components.hpp"
#include "graph/verify.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(ExactMethods, EachAloneMatchesBruteForce) {
  for (ExactMethod* method : kExactMethods) {
    const auto check = [&](Communicator& comm, const Trial& trial, const LocalGraph& graph,
                           Monitor& monitor) {
      const Components components(graph);
      const Mask nothing(graph.locals(), 0);
      Mask chosen = nothing;
      for (std::uint32_t c = 0; c < components.count(); ++c) {
        std::int64_t budget = 1 << 30;
        const auto best = method({graph, components.vertices(c), nothing, budget, monitor});
        for (const LocalId v : best.value_or(Buffer<LocalId>())) chosen[v] = 1;
      }
      const Verdict verdict = verify(comm, graph.rows(), chosen);
      EXPECT_FALSE(verdict.conflict);
      EXPECT_EQ(verdict.weight, brute_force(trial.graph).weight);
    };
    on_positive_graphs(trial_count(3000), check, /*most_ranks=*/1);
  }
}

}  // namespace
}  // namespace disredu::testing
