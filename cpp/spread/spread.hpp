#pragma once

#include "solve/statistics.hpp"

namespace disredu {

enum class PointRole : std::uint8_t {
  kFree,
  kExcluded,
  kIncluded,
  // It is in the answer too, but its distance to another existing point does not count.
  kExisting,
};

// Asks for `count` points whose least Euclidean distance is largest. Each rank has any share of
// them.
struct SpreadProblem {
  int dimension = 0;
  // A row for each point. They must be finite.
  Span<const double> coordinates;
  // The included and the existing points are among them.
  std::int64_t count = 0;
  // One for each point, or none if all of this rank's are free.
  Span<const PointRole> roles = {};
};

// Each may be empty, and each may throw. They are called as those of Hooks are.
struct SpreadHooks {
  std::function<bool()> should_stop;
  std::function<void(std::string_view phase, double distance, double bound)> progress;
  std::function<bool(double distance, double bound)> is_enough;
};

struct SpreadLogEntry {
  double seconds;
  std::string_view method;
  double distance;
  bool is_bound;
};

// All but `chosen` is the same on every rank. A distance is infinite if no pair counts.
struct SpreadOutcome {
  Mask chosen;
  double distance = 0;
  // Proved: no choice has a larger distance.
  double bound = 0;
  bool is_optimal = false;
  std::vector<SpreadLogEntry> log;
  Statistics statistics;
};

// Collective, inside Communicator::guarded(). Every rank holds all points meanwhile. Of the options
// it reads the time limit, the search budget, the seed and the threads.
SpreadOutcome spread(Communicator& comm, const SpreadProblem& problem, const Options& options,
                     const SpreadHooks& hooks = {});

}  // namespace disredu
