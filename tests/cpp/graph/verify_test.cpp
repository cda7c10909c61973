#include "graph/verify.hpp"

#include <gtest/gtest.h>

#include "comm/simulator.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(Verify, FindsConflictsAndFreeVerticesAcrossRanks) {
  const TestGraph path({2, 3, 0, -1}, {{0, 1}, {1, 2}});
  simulate(3, 0, [&](Communicator& comm) {
    const Csr rows = rows_of(path, {{0, 1, 1, 4}}, comm.rank());
    const auto check = [&](const std::vector<bool>& chosen) {
      return verify(comm, rows, slice(chosen, rows, comm.rank()));
    };
    const std::optional<Edge> conflict = check({true, true, false, false}).conflict;
    EXPECT_EQ(conflict ? conflict->from + conflict->to : -1, 1);
    EXPECT_EQ(check({true, false, false, false}).free_vertex, 2);
    const Verdict good = check({true, false, true, false});
    EXPECT_FALSE(good.conflict || good.free_vertex);
    EXPECT_EQ(good.weight, 2);
    EXPECT_EQ(good.size, 2);
  });
}

}  // namespace
}  // namespace disredu::testing
