#include "spread/spread.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "comm/simulator.hpp"
#include "spread/cell_graph.hpp"
#include "spread/tile_proof.hpp"
#include "support/trials.hpp"

namespace disredu::testing {
namespace {

// Drawn points with their optimum, under tuning values that are drawn too.
struct Cloud {
  explicit Cloud(int seed) : random(seed), dimension(1 + static_cast<int>(random.below(4))) {
    const std::uint32_t steps = random.below(3) == 0 ? 4 : 256;
    const auto draw = [&](std::size_t points) {
      Buffer<double> drawn(points * dimension);
      for (double& each : drawn) each = random.below(steps) / (4.0 * steps);
      return drawn;
    };
    size = 8 + random.below(70);
    count = 2 + random.below(6);
    coordinates = draw(size);
    standing = draw(random.below(3));
    std::vector<std::pair<double, LocalId>> all;
    for (LocalId point = 0; point < size; ++point) {
      double room = INFINITY;
      for (std::size_t i = 0; i < standing.size(); i += dimension)
        room = std::min(room, between(&coordinates[point * dimension], &standing[i], dimension));
      all.emplace_back(room, point);
    }
    enumerate(all, count, INFINITY);
    for (const Tunable& each : tunables()) {
      const std::string_view table = each.name.substr(0, each.name.find('.'));
      if (table == "layouts" || table == "tiles" || table == "jostle" || table == "cell_graph")
        tuned.emplace_back(each.name,
                           std::array{each.least, each.usual, each.most}[random.below(3)]);
    }
  }

  // `open` has the points that may follow, each with its distance to the nearest chosen one.
  void enumerate(const std::vector<std::pair<double, LocalId>>& open, LocalId missing,
                 double least) {
    if (missing == 0) optimum = least;
    for (std::size_t i = 0; missing > 0 && i + missing <= open.size() && least > optimum; ++i) {
      if (open[i].first <= optimum) continue;
      std::vector<std::pair<double, LocalId>> later;
      for (std::size_t j = i + 1; j < open.size(); ++j) {
        const double room = std::min(open[j].first, distance(open[i].second, open[j].second));
        if (room > optimum) later.emplace_back(room, open[j].second);
      }
      enumerate(later, missing - 1, std::min(least, open[i].first));
    }
  }

  [[nodiscard]] double distance(LocalId a, LocalId b) const {
    return between(&coordinates[a * dimension], &coordinates[b * dimension], dimension);
  }

  [[nodiscard]] double distance_of(const Buffer<LocalId>& points) const {
    EXPECT_EQ(points.size(), count);
    double least = INFINITY;
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) least = std::min(least, distance(points[i], points[j]));
      for (std::size_t j = 0; j < standing.size(); j += dimension)
        least =
            std::min(least, between(&coordinates[points[i] * dimension], &standing[j], dimension));
    }
    return least;
  }

  Random random;
  int dimension;
  LocalId size;
  LocalId count;
  Buffer<double> coordinates;
  Buffer<double> standing;
  double optimum = -1;
  std::deque<Tuned> tuned;
};

struct Ground {
  explicit Ground(const Cloud& cloud)
      : sites(cloud.dimension, cloud.coordinates), room(sites), terrain{sites, room, cloud.count} {
    for (std::size_t i = 0; i < cloud.standing.size(); i += cloud.dimension)
      room.take(&cloud.standing[i]);
  }

  [[nodiscard]] Buffer<LocalId> rows_of(Buffer<LocalId> found) const {
    for (LocalId& site : found) site = sites.row_of(site);
    return found;
  }

  Sites sites;
  Room room;
  Terrain terrain;
};

TEST(TileProof, ClimbsToTheOptimumAndRefutesMore) {
  int proofs = 0;
  const int trials = trial_count(400);
  for (int seed = 0; seed < trials; ++seed) {
    const Cloud cloud(seed);
    const Ground ground(cloud);
    TileProof proof(ground.terrain, 0.7 * cloud.optimum, seed);
    while (proof.state() == TileProof::State::kOpen) {
      proof.advance(1000);
      if (proof.state() != TileProof::State::kFits) continue;
      const double distance = cloud.distance_of(ground.rows_of(proof.found()));
      ASSERT_GT(distance, proof.limit()) << seed;
      proof.raise(distance);
    }
    if (proof.state() == TileProof::State::kTooLarge) continue;
    ASSERT_EQ(proof.limit(), cloud.optimum) << seed;
    ++proofs;
  }
  EXPECT_GT(proofs, trials / 2);
}

TEST(CellGraph, DecidesTheLimitsAroundTheOptimum) {
  for (int seed = 0; seed < trial_count(60); ++seed) {
    const Cloud cloud(seed);
    if (cloud.optimum == 0) continue;
    const Ground ground(cloud);
    const double below = std::nextafter(cloud.optimum, 0);
    simulate(1 + (seed % 3), seed, [&](Communicator& comm) {
      Options options;
      options.method = Method::kAuto;
      const Hooks hooks;
      disredu::Run run(comm, options, hooks);
      CellGraph graph(run, ground.terrain);
      for (const double work : {1e4, 1e5})
        EXPECT_FALSE(graph.decide(below, below, work).is_refuted) << seed;
      EXPECT_EQ(cloud.distance_of(ground.rows_of(graph.decide(below, below, 1e9).found)),
                cloud.optimum)
          << seed;
      EXPECT_TRUE(graph.decide(cloud.optimum, below, 1e9).is_refuted) << seed;
    });
  }
}

TEST(SpreadPoints, BracketsTheOptimumUnderAnyBudget) {
  for (int seed = 0; seed < trial_count(120); ++seed) {
    const Cloud cloud(seed);
    Buffer<double> all = cloud.coordinates;
    all.insert(all.end(), cloud.standing.begin(), cloud.standing.end());
    std::vector<PointRole> roles(cloud.size, PointRole::kFree);
    roles.resize(all.size() / cloud.dimension, PointRole::kExisting);
    Options options;
    options.seed = seed;
    if (seed % 2 == 0) options.search_budget = (seed % 10) * 20000;
    simulate(1 + (seed % 3), seed, [&](Communicator& comm) {
      const std::size_t first = roles.size() * comm.rank() / comm.size();
      const std::size_t last = roles.size() * (comm.rank() + 1) / comm.size();
      const SpreadOutcome outcome =
          spread(comm,
                 {cloud.dimension,
                  {all.data() + (first * cloud.dimension), all.data() + (last * cloud.dimension)},
                  static_cast<std::int64_t>(cloud.count + roles.size() - cloud.size),
                  {roles.data() + first, roles.data() + last}},
                 options);
      const Mask chosen = comm.join_on_all(outcome.chosen);
      Buffer<LocalId> points;
      for (LocalId point = 0; point < cloud.size; ++point) {
        if (chosen[point] != 0) points.push_back(point);
      }
      EXPECT_EQ(outcome.distance, std::sqrt(cloud.distance_of(points))) << seed;
      EXPECT_GE(outcome.bound, std::sqrt(cloud.optimum)) << seed;
      EXPECT_TRUE(outcome.is_optimal ? outcome.distance == std::sqrt(cloud.optimum) : seed % 2 == 0)
          << seed;
    });
  }
}

}  // namespace
}  // namespace disredu::testing
