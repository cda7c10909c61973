#include <gtest/gtest.h>

#include <cstring>

#include "comm/simulator.hpp"
#include "items/listing.hpp"
#include "items/processors.hpp"
#include "items/recheck.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

template <class T>
void append_row(Traits& traits, const std::vector<T>& row) {
  traits.bytes.resize(traits.bytes.size() + (row.size() * sizeof(T)));
  std::memcpy(&traits.bytes[traits.offsets.back()], row.data(), row.size() * sizeof(T));
  traits.offsets.push_back(static_cast<std::int64_t>(traits.bytes.size()));
}

// Vectors or bits, in families that differ in size and in spread.
Items alike_items(Random& random, std::size_t count, bool are_bits) {
  const std::size_t width = std::array{3, 17, 70, 600}[random.below(3) + (are_bits ? 1 : 0)];
  Items items;
  Traits& traits = items.traits;
  traits = {are_bits ? Traits::Kind::kBits : Traits::Kind::kFloats, 0, {0}, {}, {}};
  traits.threshold = (are_bits ? 0.6 : 0.75) + (random.unit() / 4);
  traits.threads = 1 + static_cast<int>(random.below(2));
  const std::uint64_t labels = 1 + random.below(2);
  for (std::size_t v = 0; v < count; ++v) {
    Random family(random.below(1 + random.below(count)));
    const double spread = random.unit();
    const double share = 0.02 + (family.unit() / 2);
    std::vector<float> vector;
    std::vector<std::uint32_t> bits;
    for (std::uint32_t i = 0; i < width; ++i) {
      const double entry = family.unit() + (spread * share * (random.unit() - 0.5));
      vector.push_back(static_cast<float>(entry - 0.5));
      if (entry < share || (bits.empty() && i + 1 == width)) bits.push_back(i * 5);
    }
    are_bits ? append_row(traits, bits) : append_row(traits, vector);
    traits.labels.push_back(static_cast<GlobalId>(random.below(labels)));
    items.elements.end_list();
  }
  return items;
}

TestGraph alike_pairs(const Items& items) {
  TestGraph graph(std::vector<Weight>(items.size(), 1), {});
  for (int v = 0; v < graph.size(); ++v) {
    for (int u = 0; u < v; ++u) {
      if (items.conflict(u, v)) graph.connect(u, v);
    }
  }
  return graph;
}

struct AlikeTrial {
  // Calls body(comm, own items, own rows) on each of a few ranks.
  template <class Body>
  void on_ranks(const TestGraph& edges, const Body& body) {
    const int ranks = 1 + static_cast<int>(random.below(4));
    const Distribution distribution = random_distribution(random, edges.size(), ranks);
    simulate(ranks, random.next(), [&](Communicator& comm) {
      const Csr rows = rows_of(edges, distribution, comm.rank());
      Buffer<LocalId> which(rows.vertices());
      std::iota(which.begin(), which.end(), distribution.starts[comm.rank()]);
      Items own = items.select(span_of(which));
      own.traits.threads = items.traits.threads;
      body(comm, own, rows);
    });
  }

  std::optional<ItemPair> fault_of(const TestGraph& edges, const std::vector<bool>& chosen,
                                   const std::vector<bool>& cleared) {
    std::optional<ItemPair> fault;
    on_ranks(edges, [&](Communicator& comm, const Items& own, const Csr& rows) {
      fault = recheck(comm, own, rows, slice(chosen, rows, comm.rank()),
                      slice(cleared, rows, comm.rank()));
    });
    if (fault) std::sort(fault->begin(), fault->end());
    return fault;
  }

  Random random;
  Items items;
  TestGraph graph;
};

// Each trial runs with all instructions that this processor has.
template <class Body>
void on_alike_items(const Body& body) {
  for (int seed = 0; seed < 2 * trial_count(10); ++seed) {
    AlikeTrial trial = {Random(seed), {}, {}};
    trial.items = alike_items(trial.random, 2 + trial.random.below(700), seed % 2 == 0);
    trial.graph = alike_pairs(trial.items);
    const auto widest = std::max(widest_instructions(), Instructions::kPortable512);
    for (int kind = 0; kind <= static_cast<int>(widest); ++kind) {
      SCOPED_TRACE(::testing::Message() << "seed " << seed << ", instructions " << kind);
      forced_instructions = static_cast<Instructions>(kind);
      // The least values divide small inputs as the usual ones do large ones.
      for (Tunable& each : tunables())
        each.set(trial.random.below(3) == 0 ? each.usual : each.least);
      body(trial);
    }
  }
  forced_instructions.reset();
  for (Tunable& each : tunables()) each.set(each.usual);
}

TEST(Likeness, EveryKernelListsThePairsOfTheDefinition) {
  on_alike_items([](AlikeTrial& trial) {
    trial.on_ranks(trial.graph, [&](Communicator& comm, const Items& own, const Csr& /*rows*/) {
      const Csr listed = list_given_rows(comm, Conflicts(comm, own, 0), {own.traits.threads});
      EXPECT_EQ(gather(comm, listed).neighbours, trial.graph.neighbours);
    });
  });
}

TEST(Likeness, RecheckingFindsAnyPairThatIsMissedOrMadeUp) {
  on_alike_items([](AlikeTrial& trial) {
    const TestGraph& graph = trial.graph;
    const std::vector<bool> none(graph.size());
    std::vector<bool> chosen = none;
    const auto chosen_rivals = [&](int v) {
      std::vector<int> rivals;
      std::copy_if(graph.neighbours[v].begin(), graph.neighbours[v].end(),
                   std::back_inserter(rivals), [&](int u) { return chosen[u]; });
      return rivals;
    };
    for (int v = 0; v < graph.size(); ++v) chosen[v] = chosen_rivals(v).empty();
    EXPECT_EQ(trial.fault_of(graph, chosen, none), std::nullopt);

    const TestGraph bare(graph.weights, {});
    const Buffer<LocalId> left = those_with(chosen.size(), [&](LocalId w) { return !chosen[w]; });
    if (left.empty()) return;
    const int v = static_cast<int>(left[trial.random.below(left.size())]);
    const std::vector<int> rivals = chosen_rivals(v);
    const int u = rivals[trial.random.below(rivals.size())];
    const ItemPair pair = {std::min(u, v), std::max(u, v)};
    for (const int other : rivals) chosen[other] = other == u;
    const std::vector<bool> before = chosen;
    chosen[v] = true;
    EXPECT_EQ(trial.fault_of(bare, chosen, none), pair);
    EXPECT_EQ(trial.fault_of(bare, chosen, before), pair);
    EXPECT_EQ(trial.fault_of(bare, chosen, chosen), std::nullopt);

    for (int stranger = 0; stranger < v; ++stranger) {
      if (!before[stranger] || stranger == u) continue;
      EXPECT_EQ(trial.fault_of({graph.weights, {{stranger, v}}}, before, before),
                (ItemPair{stranger, v}));
      break;
    }
  });
}

}  // namespace
}  // namespace disredu::testing
