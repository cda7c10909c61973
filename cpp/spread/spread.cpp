#include "spread/spread.hpp"

#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "solve/threaded.hpp"
#include "spread/conductor.hpp"

namespace disredu {
namespace {

// The problem without its forced points, as every rank holds it. The coordinates are scaled by a
// power of two, so that no square of a distance is above 1.
class Posing {
 public:
  Posing(Communicator& comm, const SpreadProblem& problem) : comm_(comm), problem_(problem) {
    check_sizes();
    find_scale();
  }

  [[nodiscard]] std::size_t size() const {
    return problem_.coordinates.size() / problem_.dimension;
  }
  [[nodiscard]] PointRole role(std::size_t point) const {
    return problem_.roles.empty() ? PointRole::kFree : problem_.roles[point];
  }
  [[nodiscard]] std::int64_t count(PointRole wanted) const {
    std::int64_t sum = 0;
    for (std::size_t point = 0; point < size(); ++point) sum += role(point) == wanted ? 1 : 0;
    return sum;
  }
  [[nodiscard]] double distance_of(Weight weight) const {
    return std::ldexp(std::sqrt(square_of(weight)), exponent_);
  }

  // Collective. How many free points are wanted.
  [[nodiscard]] LocalId wanted() const {
    const Tally total = comm_.reduce(
        {{count(PointRole::kFree), count(PointRole::kIncluded) + count(PointRole::kExisting)}});
    const std::int64_t free = total.sum[0];
    const std::int64_t forced = total.sum[1];
    const std::string k = "k is " + std::to_string(problem_.count);
    if (problem_.count < 1) throw InputError(k + ", but must be at least 1");
    if (problem_.count < forced) {
      throw InputError(k +
                       ", but it counts the included and the existing points too, and they are " +
                       std::to_string(forced));
    }
    if (problem_.count > forced + free)
      throw InputError(k + ", but the points that may be chosen are " +
                       std::to_string(forced + free));
    if (free + forced > kMaxVerticesPerRank) throw InputError("at most 2^30 points can be spread");
    return problem_.count - forced;
  }

  // Collective. All ranks' points of that role.
  [[nodiscard]] Sites sites(PointRole wanted) const {
    const int dimension = problem_.dimension;
    // Two factors, since their product may be out of range.
    const double first = std::ldexp(1, -exponent_ / 2);
    const double second = std::ldexp(1, (exponent_ / 2) - exponent_);
    Buffer<double> own(count(wanted) * dimension);
    double* next = own.data();
    for (std::size_t point = 0; point < size(); ++point) {
      if (role(point) != wanted) continue;
      for (int axis = 0; axis < dimension; ++axis)
        *next++ = problem_.coordinates[(point * dimension) + axis] * first * second;
    }
    return {dimension, comm_.join_on_all(std::move(own))};
  }

 private:
  void check_sizes() const {
    const Tally most = comm_.reduce({{}, {problem_.dimension, problem_.count}});
    if (most.max[0] != problem_.dimension ||
        most.max[1] != std::max<std::int64_t>(problem_.count, 0))
      throw InputError("the dimension and k must be the same on all ranks");
    if (problem_.dimension < 1 || problem_.coordinates.size() % problem_.dimension != 0)
      throw InputError("each point needs a coordinate for each of at least one axis");
    if (!problem_.roles.empty() && problem_.roles.size() != size())
      throw InputError("there must be a role for each point, or none");
  }

  void find_scale() {
    double largest = 0;
    for (const double coordinate : problem_.coordinates) {
      if (!std::isfinite(coordinate)) throw InputError("coordinates must be finite");
      largest = std::max(largest, std::abs(coordinate));
    }
    for (const double each : comm_.all_gather(largest)) largest = std::max(largest, each);
    exponent_ =
        largest == 0 ? 0 : std::ilogb(largest) + 3 + std::ilogb(std::sqrt(problem_.dimension));
  }

  Communicator& comm_;
  const SpreadProblem& problem_;
  int exponent_ = 0;
};

// In this order, each site changes the room of few others.
Buffer<LocalId> shuffled(LocalId count) {
  Buffer<LocalId> order(count);
  std::iota(order.begin(), order.end(), 0);
  Random random(0);
  for (LocalId i = count; i > 1; --i) std::swap(order[i - 1], order[random.below(i)]);
  return order;
}

// Collective. Lets the forced points take their room. Returns the least distance that counts among
// them.
double place_forced(const Posing& posing, Room& room) {
  const Sites included = posing.sites(PointRole::kIncluded);
  const Sites existing = posing.sites(PointRole::kExisting);
  Room among(included);
  double least = INFINITY;
  for (const Sites* forced : {&existing, &included}) {
    for (const LocalId site : shuffled(forced->size())) {
      check_interrupt();
      if (forced == &included) least = std::min(least, among[included.cell_of(site)]);
      among.take(forced->place(site));
      room.take(forced->place(site));
    }
  }
  return least;
}

Hooks hooks_in_weights(const SpreadHooks& given, const Posing& posing) {
  Hooks hooks;
  hooks.should_stop = given.should_stop;
  if (given.progress) {
    hooks.progress = [&](const Progress& now) {
      given.progress(now.phase, posing.distance_of(now.best_weight),
                     posing.distance_of(now.upper_bound.value_or(kMaxWeightSum)));
    };
  }
  if (given.is_enough) {
    hooks.is_enough = [&](Weight weight, Weight bound) {
      return given.is_enough(posing.distance_of(weight), posing.distance_of(bound));
    };
  }
  return hooks;
}

}  // namespace

SpreadOutcome spread(Communicator& comm, const SpreadProblem& problem, const Options& options,
                     const SpreadHooks& hooks) {
  const double start = rank_seconds();
  const Posing posing(comm, problem);
  const LocalId wanted = posing.wanted();
  const Sites sites = posing.sites(PointRole::kFree);
  Room room(sites);
  const double ceiling = place_forced(posing, room);

  const double setup = slowest(comm, rank_seconds() - start);
  Options own = less_time_since(comm, start, options);
  own.method = Method::kAuto;
  const auto search = [&](Communicator& team, const Options& settings, const Hooks& heard) {
    Run run(team, settings, heard);
    return search_for_layout(run, {sites, room, wanted}, ceiling);
  };
  const Hooks in_weights = hooks_in_weights(hooks, posing);
  Solution solution = own.threads == 1
                          ? search(comm, own, in_weights)
                          : solve_shared_on_threads(comm, sites.size(), own, in_weights, search);

  const Mask all = comm.join_on_all(std::move(solution.chosen));
  std::int64_t next = comm.running_totals(posing.count(PointRole::kFree))[comm.rank()];
  SpreadOutcome outcome;
  outcome.chosen.resize(posing.size());
  for (std::size_t point = 0; point < posing.size(); ++point) {
    const PointRole role = posing.role(point);
    outcome.chosen[point] = role == PointRole::kFree ? all[next++] : role != PointRole::kExcluded;
  }
  outcome.distance = posing.distance_of(solution.weight);
  outcome.bound = posing.distance_of(*solution.upper_bound);
  outcome.is_optimal = solution.weight == solution.upper_bound;
  for (const auto& [seconds, method, weight, is_bound] : std::exchange(solution.statistics.log, {}))
    outcome.log.push_back({setup + seconds, method, posing.distance_of(weight), is_bound});
  outcome.statistics = std::move(solution.statistics);
  outcome.statistics.seconds += setup;
  outcome.statistics.phase_seconds[static_cast<std::size_t>(Phase::kSetup)] += setup;
  return outcome;
}

}  // namespace disredu
