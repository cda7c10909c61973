#include "model/model.hpp"

#include <gtest/gtest.h>

#include <bitset>

#include "base/errors.hpp"
#include "comm/simulator.hpp"
#include "graph/whole_graph.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

using Set = std::uint32_t;
// The weight of a set without its forced vertices, and the priority of its answer.
using Merit = std::pair<Weight, Weight>;

// A drawn model, with every set that it allows.
struct Drawn {
  explicit Drawn(int seed) : trial(seed, 10), size(trial.graph.size()) {
    Random& random = trial.random;
    kind = random.below(3);
    for (Weight& weight : trial.graph.weights) {
      weight = (weight % 50) - (random.below(4) == 0 ? 30 : 0);
      costs.push_back(random.below(9));
      priorities.push_back(static_cast<Weight>(random.below(7)) - 3);
    }
    if (random.below(2) == 0) priorities.clear();
    limit = random.below(4);
    most = is_cover() ? std::max<std::int64_t>(size - random.below(5), 0) : random.below(5);
    budget = random.below(is_cover() ? 5 * size + 1 : 20);
    if (size > 0 && random.below(3) == 0) inside = Set{1} << random.below(size);
    for (Set set = 0; set < Set{1} << size; ++set) {
      if (allows(set) && is_maximal(set)) ranked.push_back(merit_of(set));
    }
    std::sort(ranked.rbegin(), ranked.rend());
  }

  [[nodiscard]] bool is_clique() const { return kind == 1; }
  [[nodiscard]] bool is_cover() const { return kind == 2; }
  [[nodiscard]] Weight sum(const std::vector<Weight>& values, Set set) const {
    Weight total = 0;
    for (std::size_t v = 0; v < values.size(); ++v) total += (set >> v & 1) != 0 ? values[v] : 0;
    return total;
  }
  [[nodiscard]] Set answer_of(Set set) const {
    return is_cover() ? ~set & ((Set{1} << size) - 1) : set;
  }
  [[nodiscard]] Merit merit_of(Set set) const {
    return {sum(trial.graph.weights, set & ~inside), sum(priorities, answer_of(set))};
  }

  [[nodiscard]] bool allows(Set set) const {
    for (int v = 0; v < size; ++v) {
      Set adjacent = 0;
      for (const int u : trial.graph.neighbours[v]) adjacent |= Set{1} << u;
      const Set rivals = is_clique() ? ~adjacent & ~(Set{1} << v) : adjacent;
      if ((set >> v & 1) != 0 && (set & rivals) != 0) return false;
    }
    const auto count = static_cast<std::int64_t>(std::bitset<32>(answer_of(set)).count());
    return (set & inside) == inside && (limit != 1 || count <= most) &&
           (limit != 2 || count == most) && (limit != 3 || sum(costs, answer_of(set)) <= budget);
  }

  [[nodiscard]] bool is_maximal(Set set) const {
    for (int v = 0; v < size; ++v) {
      const Set one = Set{1} << v;
      const bool is_welcome = merit_of(one) >= merit_of(0);
      if (is_welcome != ((set & one) != 0) && allows(set ^ one)) return false;
    }
    return true;
  }

  // Collective. Returns the merits of the answers.
  std::vector<Merit> solved(Communicator& comm, const Request& request) const {
    const Csr rows = rows_of(trial.graph, trial.distribution, comm.rank());
    const GlobalId first = trial.distribution.starts[comm.rank()];
    const auto own = [&](const std::vector<Weight>& values) {
      return Buffer<Weight>(values.begin() + first, values.begin() + first + rows.vertices());
    };
    const auto rivalry = is_clique() ? Rivalry::of_missing_edges(rows) : Rivalry::of_edges(rows);
    Model model = {*rivalry, span_of(rows.weights), is_cover()};
    (is_cover() ? model.exclude : model.include) =
        where(rows.vertices(), [&](LocalId v) { return (inside >> (first + v) & 1) != 0; });
    if (limit == 1) model.max_size = most;
    if (limit == 2) model.exact_size = most;
    if (limit == 3) std::tie(model.costs, model.budget) = std::pair(own(costs), budget);
    if (!priorities.empty()) model.priority = {own(priorities), own(priorities)};
    Options options;
    options.method = Method::kAuto;
    const Outcome outcome = solve(comm, model, options, {}, request);
    EXPECT_TRUE(outcome.is_exhausted || outcome.answers.size() == request.count);

    std::vector<Merit> merits;
    for (const Answer& answer : outcome.answers) {
      std::int64_t bits = 0;
      for (const LocalId v : members_of(answer.chosen)) bits |= std::int64_t{1} << (first + v);
      const Set set = answer_of(comm.sum(bits));
      EXPECT_TRUE(allows(set) && is_maximal(set));
      EXPECT_TRUE(answer.is_rank_proved || request.threshold);
      merits.push_back(merit_of(set));
      EXPECT_EQ(answer.weight, merits.back().first);
    }
    return merits;
  }

  Trial trial;
  int size;
  std::uint32_t kind;
  // None, on the size, an exact size, or a budget.
  std::uint32_t limit;
  std::int64_t most;
  std::int64_t budget;
  Set inside = 0;
  std::vector<Weight> costs;
  std::vector<Weight> priorities;
  std::vector<Merit> ranked;
};

TEST(Model, GivesTheBestAnswersThatEnumerationFinds) {
  for (int seed = 0; seed < trial_count(600) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Drawn drawn(seed);
    const Tuned rounds("limits.rounds", seed % 3 == 0 ? 0 : 4);
    const Tuned listed("several.most_listed", seed % 2 == 0 ? 0 : 2048);
    simulate(drawn.trial.ranks, seed, [&](Communicator& comm) {
      for (const std::size_t count : {1, 4}) {
        Request request;
        request.count = count;
        std::vector<Merit> expected = drawn.ranked;
        expected.resize(std::min(count, expected.size()));
        EXPECT_EQ(drawn.solved(comm, request), expected);
      }
    });
  }
}

TEST(Model, FindsAllAnswersAboveAThreshold) {
  for (int seed = 0; seed < trial_count(300) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Drawn drawn(seed);
    const Tuned listed("several.most_listed", seed % 2 == 0 ? 0 : 2048);
    Request request;
    request.count = 1000;
    request.threshold = drawn.ranked.empty() ? 0 : drawn.ranked[0].first - 8;
    std::vector<Merit> expected;
    for (const Merit& merit : drawn.ranked) {
      if (merit.first > *request.threshold) expected.push_back(merit);
    }
    simulate(drawn.trial.ranks, seed,
             [&](Communicator& comm) { EXPECT_EQ(drawn.solved(comm, request), expected); });
  }
}

TEST(Model, RefusesWhatDoesNotFitTogether) {
  WholeGraph whole(rows_of(TestGraph({3, 4}, {{0, 1}}), even_distribution(2, 1), 0));
  const Csr& rows = whole.graph().rows();
  const auto rivalry = Rivalry::of_edges(rows);
  const std::vector<std::function<void(Model&, Request&)>> faults = {
      [](Model& model, Request&) { model.include = Mask{1, 1}; },
      [](Model& model, Request&) { model.exclude = Mask{1}; },
      [](Model& model, Request&) { model.max_size = model.exact_size = 1; },
      [](Model& model, Request&) { model.costs = Buffer<Weight>{1, -1}; },
      [](Model& model, Request&) { model.costs = Buffer<Weight>{INT64_MAX, INT64_MAX}; },
      [](Model&, Request& request) { request.near = request.initial = Mask{1, 0}; },
      [](Model& model, Request& request) {
        model.max_size = 2;
        request.initial = Mask{1, 1};
      },
  };
  for (const auto& fault : faults) {
    Model model = {*rivalry, span_of(rows.weights)};
    Request request;
    fault(model, request);
    EXPECT_THROW(solve(whole.comm(), model, Options(), {}, request), InputError);
  }
}

}  // namespace
}  // namespace disredu::testing
