#include "graph/build.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "graph/build_placement.hpp"
#include "support/graphs.hpp"

namespace disredu::testing {
namespace {

using Pair = std::pair<int, int>;

std::vector<Pair> random_pairs(Random& random, int vertices) {
  std::vector<Pair> pairs(random.below(4 * vertices));
  for (Pair& pair : pairs) pair = {random.below(vertices), random.below(vertices)};
  return pairs;
}

// Both widths, though only graphs past 2^32 vertices need the wide one.
GlobalIds stored(const WideIds& ids, bool wide) {
  return wide ? GlobalIds(ids) : GlobalIds(NarrowIds(ids.begin(), ids.end()));
}

GlobalIds share_of(const std::vector<Pair>& pairs, const Communicator& comm, bool wide) {
  WideIds ends;
  for (std::size_t i = comm.rank(); i < pairs.size(); i += comm.size()) {
    ends.insert(ends.end(), {pairs[i].first, pairs[i].second});
  }
  return stored(ends, wide);
}

void expect_simple(Communicator& comm, const BuiltGraph& built, const std::vector<Pair>& pairs,
                   int vertices, Pairs meaning) {
  TestGraph expected(std::vector<Weight>(vertices, 1), pairs);
  for (std::vector<int>& row : expected.neighbours) std::sort(row.begin(), row.end());
  const TestGraph found = gather(comm, built.csr);
  EXPECT_EQ(found.neighbours, expected.neighbours);
  EXPECT_EQ(found.weights, expected.weights);

  Cleanup cleanup;
  std::set<Pair> seen;
  std::set<LocalId> looped;
  for (auto [u, v] : pairs) {
    if (meaning == Pairs::kEdges && u > v) std::swap(u, v);
    if (u != v) {
      cleanup.repeats += seen.emplace(u, v).second ? 0 : 1;
      continue;
    }
    ++cleanup.loops;
    const Distribution& owners = built.csr.distribution;
    if (owners.owner(u) == comm.rank()) looped.insert(u - owners.starts[comm.rank()]);
  }
  for (const auto& [u, v] : seen) cleanup.one_way += seen.count({v, u}) == 0 ? 1 : 0;
  EXPECT_EQ(built.cleanup.loops, cleanup.loops);
  EXPECT_EQ(built.cleanup.repeats, cleanup.repeats);
  EXPECT_EQ(built.cleanup.one_way, meaning == Pairs::kArcs ? cleanup.one_way : 0);
  EXPECT_EQ(built.looped, Buffer<LocalId>(looped.begin(), looped.end()));
}

TEST(Build, PairsBecomeASimpleGraph) {
  for (int seed = 0; seed < 400; ++seed) {
    Random random(seed);
    const int ranks = 1 + (seed % 7);
    const int vertices = 1 + static_cast<int>(random.below(20));
    const std::vector<Pair> pairs = random_pairs(random, vertices);
    const Distribution given = random_distribution(random, vertices, ranks);
    const Pairs meaning = seed % 2 == 0 ? Pairs::kEdges : Pairs::kArcs;
    const auto program = [&](Communicator& comm) {
      const GlobalIds ends = share_of(pairs, comm, seed % 3 == 0);
      const BuiltGraph placed = build_from_pairs(comm, ends, meaning, given);
      EXPECT_EQ(placed.csr.distribution.starts, given.starts);
      expect_simple(comm, placed, pairs, vertices, meaning);
      expect_simple(comm, build_from_pairs(comm, ends, meaning, vertices), pairs, vertices,
                    meaning);
    };
    simulate(ranks, seed, program, /*chunk_bytes=*/16 + seed);
  }
}

TEST(Build, ManyBucketsAndRowsOfEveryLengthAreSorted) {
  constexpr int kVertices = 70000;
  Random random(1);
  std::vector<Pair> pairs(3 * std::size_t{kVertices});
  for (Pair& pair : pairs) pair = {random.below(kVertices), random.below(kVertices)};
  for (int v = 0; v < 300; ++v) {
    for (int i = 0; i < v; ++i) pairs.emplace_back(v, random.below(1000));
  }
  simulate(2, 0, [&](Communicator& comm) {
    const GlobalIds ends = share_of(pairs, comm, /*wide=*/false);
    expect_simple(comm, build_from_pairs(comm, ends, Pairs::kEdges, kVertices), pairs, kVertices,
                  Pairs::kEdges);
  });
}

TEST(Build, RowsFromOneRankAreBalancedByEdges) {
  Random random(1);
  TestGraph graph = sparse_graph(random, 2000, 1000, 1);
  for (int e = 0; e < 4000; ++e) graph.connect(static_cast<int>(random.below(200)), e % 200);
  simulate(5, 1, [&](Communicator& comm) {
    const Csr whole = rows_of(graph, {{0, 0, 2000, 2000, 2000, 2000}}, comm.rank());
    const GlobalIds ids = comm.rank() == 1 ? whole.neighbours : NarrowIds();
    const BuiltGraph built = build_from_rows(comm, {whole.offsets, ids}, Placement::kBalanced);
    const std::int64_t load = built.csr.vertices() + built.csr.arcs();
    const double mean = static_cast<double>(comm.sum(load)) / comm.size();
    EXPECT_NEAR(static_cast<double>(load), mean, 0.03 * mean);
    EXPECT_EQ(built.cleanup.one_way, 0);
  });
}

TEST(Build, ResliceKeepsTheOrder) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const Distribution from = random_distribution(random, 30, 1 + (seed % 6));
    const Distribution to = random_distribution(random, 30, 1 + (seed % 6));
    simulate(1 + (seed % 6), seed, [&](Communicator& comm) {
      const auto own_ids = [&](const Distribution& distribution) {
        WideIds ids(distribution.starts[comm.rank() + 1] - distribution.starts[comm.rank()]);
        std::iota(ids.begin(), ids.end(), distribution.starts[comm.rank()]);
        return ids;
      };
      EXPECT_EQ(reslice(comm, own_ids(from), to.starts), own_ids(to));
    });
  }
}

TEST(Build, TooManyVerticesAreRefusedBeforeAnyAllocation) {
  EXPECT_NO_THROW(require_vertices_fit(2 * kMaxVerticesPerRank, 2));
  EXPECT_THROW(require_vertices_fit((2 * kMaxVerticesPerRank) + 1, 2), InputError);
  const auto lopsided = [](Communicator& comm) {
    const GlobalId vertices = kMaxVerticesPerRank + 1;
    build_from_pairs(comm, NarrowIds(), Pairs::kEdges, Distribution{{0, 0, vertices}});
  };
  EXPECT_THROW(simulate(2, 0, lopsided), InputError);
}

}  // namespace
}  // namespace disredu::testing
