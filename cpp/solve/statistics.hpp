#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "reduce/counts.hpp"
#include "solve/options.hpp"

namespace disredu {

enum class Event : std::uint8_t {
  kProposal,
  kTieBreak,
  kMove,
  kCrossingMove,
  kChainedMove,
  kPeel,
  kRegrouping,
  kSolvedComponent,
  kExcludedByPeer,
  kOrbit,
};
inline constexpr std::array<std::string_view, 10> kEventNames = {
    "proposals",         "tie_breaks", "moves",       "crossing_moves",
    "chained_moves",     "peeled",     "regroupings", "solved_components",
    "excluded_by_peers", "orbits"};

// Counts that are summed over the ranks. Rules count only while reduction is exact.
struct Counters : RuleCounts {
  std::array<std::int64_t, kEventNames.size()> events{};
  std::array<MethodCounts, kMethodCount> methods{};

  std::int64_t& operator[](Event event) { return events[static_cast<std::size_t>(event)]; }
  Counters& operator+=(const Counters& other) {
    RuleCounts::operator+=(other);
    for (std::size_t i = 0; i < events.size(); ++i) events[i] += other.events[i];
    for (std::size_t i = 0; i < kMethodCount; ++i) {
      methods[i].seconds += other.methods[i].seconds;
      methods[i].steps += other.methods[i].steps;
    }
    return *this;
  }
};

struct KernelSize {
  std::int64_t vertices = 0;
  std::int64_t edges = 0;
  Weight offset = 0;
};

// Global figures, the same on every rank.
struct Statistics {
  // Of the distribution that the algorithm starts on, after any rebalancing or partitioning.
  std::int64_t cut_edges = 0;
  // The input itself, for an algorithm that does not reduce.
  KernelSize kernel;
  Counters counters;
  // Those that were started, which may be fewer than were asked for.
  int threads = 1;
  // On the slowest rank.
  double seconds = 0;
  std::array<double, kPhaseNames.size()> phase_seconds{};
  std::int64_t rounds = 0;
  std::int64_t messages = 0;
  std::int64_t bytes = 0;
  std::int64_t busiest_bytes = 0;
  // Adjacency entries visited, in all phases.
  std::int64_t busiest_work = 0;
  // The most vertices plus adjacency entries that regrouping put on one rank.
  std::int64_t largest_regrouped_share = 0;
  // The time limit or a stop request cut the run short.
  bool stopped = false;
  std::vector<LogEntry> log;
  // See Hints::optimum.
  std::int64_t audited_steps = 0;
  bool audit_has_lost_track = false;
};

}  // namespace disredu
