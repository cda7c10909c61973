#include "graph/local_graph.hpp"

#include <gtest/gtest.h>

#include <set>

#include "comm/simulator.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

TEST(IdIndex, NumbersDenseCrowdedAndStrewnIdsInOrder) {
  Random random(1);
  for (const int bits : {3, 9, 10, 18, 31, 33, 62}) {
    for (const std::size_t count : {0, 1, 100, 3000}) {
      const GlobalId bound = GlobalId{1} << bits;
      std::vector<GlobalId> ids(count);
      for (GlobalId& id : ids) {
        const auto drawn = static_cast<GlobalId>(mix(bits, random.below(2 * count)) % bound);
        id = bound - 1 - (drawn >> (random.below(2) * bits / 2));
      }
      const IdIndex index(count, bound, [&](std::size_t i) { return ids[i]; });
      const std::set<GlobalId> distinct(ids.begin(), ids.end());
      ASSERT_EQ(index.ids(), Buffer<GlobalId>(distinct.begin(), distinct.end())) << bits;
      for (const GlobalId id : ids) ASSERT_EQ(index.ids()[index.position(id)], id) << bits;
    }
  }
}

// Runs check(comm, its view) for random graphs, on up to so many ranks that they relay.
template <class Check>
void on_spread_graphs(Check check) {
  Random random(2);
  for (const int ranks : {1, 2, 3, 7, 110}) {
    const TestGraph graph = sparse_graph(random, 40 * ranks, 200 * ranks, 9);
    const Distribution spread = random_distribution(random, graph.size(), ranks);
    simulate(ranks, ranks, [&](Communicator& comm) {
      const Csr rows = rows_of(graph, spread, comm.rank());
      check(comm, LocalGraph(comm, rows));
    });
  }
}

TEST(LocalGraph, KnowsEachVertexByItsGlobalIdAndNoOther) {
  on_spread_graphs([](Communicator&, const LocalGraph& graph) {
    const Distribution& spread = graph.rows().distribution;
    std::vector<LocalId> expected(spread.total(), kNoVertex);
    for (LocalId v = 0; v < graph.size(); ++v) expected[graph.global_id(v)] = v;
    for (GlobalId id = 0; id < spread.total(); ++id) {
      const LocalId v = graph.find(id);
      ASSERT_EQ(v, expected[id]);
      if (v == kNoVertex || !graph.is_ghost(v)) continue;
      EXPECT_EQ(graph.peers()[graph.peer_of(v)].rank, spread.owner(id));
      EXPECT_EQ(graph.ghost_from(spread.owner(id), graph.id_on_owner(v)), v);
    }
  });
}

TEST(LocalGraph, TakesAllOtherVerticesAsGhostsWhereNearlyAllWouldBe) {
  const Tuned any_size("ghosts.least_vertices", 1);
  Random random(3);
  const TestGraph whole = sparse_graph(random, 600, 3600, 9);
  simulate(3, 0, [&](Communicator& comm) {
    const Csr rows = narrowed(rows_of(whole, even_distribution(whole.size(), 3), comm.rank()));
    Csr spare = rows;
    const LocalGraph graph(comm, spare, LocalGraph::Consume{});
    EXPECT_EQ(graph.size(), whole.size());
    const Buffer<Weight> weights = graph.all_weights(comm);
    EdgeId arc = 0;
    EdgeId cut = 0;
    for (const LocalId u : graph.all_neighbours()) {
      EXPECT_EQ(graph.global_id(u), std::get<NarrowIds>(rows.neighbours)[arc++]);
      EXPECT_EQ(weights[u], whole.weights[graph.global_id(u)]);
      cut += graph.is_ghost(u) ? 1 : 0;
    }
    EXPECT_EQ(graph.cut_arcs(), cut);
  });
}

TEST(LocalGraph, GhostsGetOnlyTheValuesThatAreNews) {
  on_spread_graphs([](Communicator& comm, const LocalGraph& graph) {
    const auto is_news = [&](LocalId v) { return graph.global_id(v) % 3 == 0; };
    Buffer<GlobalId> values(graph.size(), -1);
    for (LocalId v = 0; v < graph.locals(); ++v) values[v] = graph.global_id(v);
    graph.update_some_ghosts(comm, values, is_news);
    for (LocalId u = graph.locals(); u < graph.size(); ++u)
      EXPECT_EQ(values[u], is_news(u) ? graph.global_id(u) : -1);
  });
}

TEST(LocalGraph, GhostsGetEveryValueWhetherFewOrManyAreUnusual) {
  on_spread_graphs([](Communicator& comm, const LocalGraph& graph) {
    for (const GlobalId step : {2, 9}) {
      const auto value_of = [&](LocalId v) {
        return graph.global_id(v) % step == 0 ? graph.global_id(v) : -1;
      };
      Buffer<GlobalId> values(graph.size(), -2);
      for (LocalId v = 0; v < graph.locals(); ++v) values[v] = value_of(v);
      graph.update_ghosts(comm, values, GlobalId{-1}, graph.rows().distribution.total() / step);
      for (LocalId v = 0; v < graph.size(); ++v) EXPECT_EQ(values[v], value_of(v));
    }
  });
}

TEST(LocalGraph, OwnersHearOfEachGhostOnce) {
  on_spread_graphs([](Communicator& comm, const LocalGraph& graph) {
    Buffer<std::size_t> holders(graph.size(), 1);
    std::fill_n(holders.begin(), graph.locals(), 0);
    graph.report_ghosts(comm, holders, [](std::size_t& own, std::size_t told) { own += told; });
    LocalId interface = 0;
    for (LocalId v = 0; v < graph.locals(); ++v) {
      std::set<std::uint32_t> peers;
      for (const LocalId u : graph.neighbours(v)) {
        if (graph.is_ghost(u)) peers.insert(graph.peer_of(u));
      }
      EXPECT_EQ(holders[v], peers.size());
      interface += peers.empty() ? 0 : 1;
    }
    EXPECT_EQ(graph.interface_vertices(), interface);
  });
}

}  // namespace
}  // namespace disredu::testing
