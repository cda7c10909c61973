#include "sift/layouts.hpp"

#include <numeric>

#include "sift/tuning.hpp"

namespace disredu {
namespace {

constexpr int kMostAxes = 4;

// In units of the radius.
using Step = std::array<double, kMostAxes>;

double dot(const Step& a, const Step& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

struct Lattice {
  Step origin;
  Step first;
  Step second;
  double squared_area;
};

constexpr Lattice kNoLattice = {{}, {}, {}, INFINITY};

Step step_between(const Shape& shape, const double* from, const double* to) {
  Step step{};
  for (int axis = 0; axis < shape.dimension; ++axis)
    step[axis] = (to[axis] - from[axis]) * shape.scale / std::sqrt(shape.limit);
  return step;
}

// To the nearest points that are no rivals.
std::vector<Step> steps_from(Rivals& rivals, const Items& items, const Step& origin) {
  const double margin = std::sqrt(items.shape.limit) / items.shape.scale / 4;
  Step low = origin;
  Step high = origin;
  for (double& each : low) each -= margin;
  for (double& each : high) each += margin;
  std::vector<Step> steps;
  for (const LocalId v : rivals.near(low.data(), high.data())) {
    if (!items.shape.meet(origin.data(), items.place(v)))
      steps.push_back(step_between(items.shape, origin.data(), items.place(v)));
  }
  std::sort(steps.begin(), steps.end(), [](const Step& a, const Step& b) {
    return std::pair(dot(a, a), a) < std::pair(dot(b, b), b);
  });
  steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
  steps.resize(std::min(steps.size(), tuning::lattices::kStepsTried));
  return steps;
}

Lattice densest_lattice(Communicator& comm, const Index& index, std::uint64_t seed) {
  const Items& items = index.items();
  Lattice best = kNoLattice;
  Random random(mix(seed, comm.rank()));
  Rivals rivals(comm, index);
  for (int turn = 0; turn < tuning::lattices::kOrigins && items.size() > 0; ++turn) {
    Step origin{};
    std::copy_n(items.place(random.below(items.size())), items.shape.dimension, origin.begin());
    const std::vector<Step> steps = steps_from(rivals, items, origin);
    for (const Step& a : steps) {
      for (const Step& b : steps) {
        const double squared_area = (dot(a, a) * dot(b, b)) - (dot(a, b) * dot(a, b));
        const double shorter_diagonal = dot(a, a) + dot(b, b) - (2 * std::abs(dot(a, b)));
        if (shorter_diagonal > 1 && squared_area < best.squared_area)
          best = {origin, a, b, squared_area};
      }
    }
  }
  for (const Lattice& other : comm.all_gather(std::exchange(best, kNoLattice))) {
    if (other.squared_area < best.squared_area) best = other;
  }
  return best;
}

}  // namespace

Buffer<double> sweep_keys(const Items& items, std::uint64_t seed) {
  const Shape& shape = items.shape;
  Buffer<double> keys(items.size(), 0);
  Random random(seed);
  for (int axis = 0; axis < (seed == 0 ? 1 : shape.axes()); ++axis) {
    const double slope = (seed == 0 ? 0.5 : random.unit() - 0.5) / shape.axes();
    // A box counts where it ends.
    const int end = axis + (slope > 0 ? shape.upper() : 0);
    for (LocalId v = 0; v < items.size(); ++v) keys[v] -= slope * items.place(v)[end];
  }
  return keys;
}

std::optional<Buffer<double>> lattice_keys(Communicator& comm, const Index& index,
                                           std::uint64_t seed) {
  const Items& items = index.items();
  const Shape& shape = items.shape;
  if (shape.kind != Shape::Kind::kPoints || shape.radii != Shape::Radii::kNone ||
      shape.dimension > kMostAxes || shape.limit == 0)
    return std::nullopt;
  const auto [origin, a, b, squared_area] = densest_lattice(comm, index, seed);
  if (!std::isfinite(squared_area)) return std::nullopt;
  Buffer<double> keys(items.size());
  for (LocalId v = 0; v < items.size(); ++v) {
    const Step step = step_between(shape, origin.data(), items.place(v));
    const auto beyond_node = [&, area = squared_area](const Step& own, const Step& other) {
      const double count =
          (dot(step, own) * dot(other, other)) - (dot(step, other) * dot(own, other));
      return std::remainder(count / area, 1.0);
    };
    const double i = beyond_node(a, b);
    const double j = beyond_node(b, a);
    const double miss = (i * i * dot(a, a)) + (2 * i * j * dot(a, b)) + (j * j * dot(b, b));
    keys[v] = std::isfinite(miss) ? -miss : -1;
  }
  return keys;
}

}  // namespace disredu
