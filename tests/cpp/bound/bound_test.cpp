#include <gtest/gtest.h>

#include "bound/method.hpp"
#include "graph/components.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(Bounds, EachHoldsOnAnyRanksEvenInAHurry) {
  for (MakeBoundMethod* make : kBoundMethods) {
    int below_total = 0;
    on_positive_graphs(trial_count(3000), [&](Communicator& comm, const Trial& trial,
                                              const LocalGraph& graph, Monitor& monitor) {
      if (trial.options.seed % 4 == 0) monitor.stop();
      const Components components(graph);
      const std::unique_ptr<BoundMethod> method = make(graph, monitor);
      Weight bound = 0;
      for (std::uint32_t c = 0; c < components.count(); ++c) {
        bound += method->bound(components.vertices(c));
      }
      EXPECT_GE(comm.sum(bound), brute_force(trial.graph).weight);
      for (const Weight weight : graph.rows().weights) bound -= weight;
      below_total += bound < 0 ? 1 : 0;
    });
    EXPECT_GT(below_total, 0);
  }
}

}  // namespace
}  // namespace disredu::testing
