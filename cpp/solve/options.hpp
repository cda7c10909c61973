#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "base/monitor.hpp"
#include "comm/ask.hpp"
#include "comm/drivers.hpp"
#include "construct/settings.hpp"
#include "partition/settings.hpp"
#include "portfolio/settings.hpp"
#include "reduce/settings.hpp"

namespace disredu {

inline constexpr int kMaxThreads = 1024;

enum class Method : std::uint8_t { kGreedy, kReduceAndGreedy, kReduceAndPeel, kAuto };

// The same on every rank. Each phase is given only its own part.
struct Options : PlacementSettings, PeelSettings, SearchSettings {
  Method method = Method::kReduceAndPeel;
  std::uint64_t seed = 0;
  std::optional<double> time_limit_seconds;
  // What has been taken off that limit, for work before this solve.
  double used_seconds = 0;
  // Above 1, a single rank runs that many as threads. If empty, it runs as many as the usable cores
  // and the graph's size make worthwhile.
  std::optional<int> threads = 1;
  // Whether this rank is such a thread. The caller then checks the answer on one thread alone.
  bool is_on_threads = false;
  // The cores that a CPU quota keeps busy, if there is one.
  std::optional<int> core_quota;
  // For one of many solves in a run. Method::kAuto then does without reduce-and-peel's answer.
  bool is_brief = false;

  [[nodiscard]] double budget_or(double usual) const {
    return search_budget ? static_cast<double>(*search_budget) : usual;
  }
};

// Calls visit(name, member) for each setting, or visit(name, member, least, most) for a number that
// has limits. The check and the bindings follow from this list.
template <class AnyOptions, class Visit>
void for_each_setting(AnyOptions& options, Visit&& visit) {
  visit("method", options.method);
  visit("seed", options.seed);
  visit("time_limit", options.time_limit_seconds);
  visit("threads", options.threads, 1, kMaxThreads);
  visit("core_quota", options.core_quota);
  visit("asynchronous", options.asynchronous);
  visit("buffer_bytes", options.buffer_bytes, 1, kMaxBufferBytes);
  visit("poll_interval", options.poll_interval, 1, kMaxArcsPerRank);
  visit("rebalance", options.rebalance);
  visit("regroup", options.regroup);
  visit("regroup_limit", options.regroup_limit, 1, INT64_MAX);
  visit("partition", options.partition);
  visit("imbalance", options.imbalance, 0, 1);
  visit("rules", options.rules);
  visit("sweep", options.sweep);
  visit("subproblem_size", options.subproblem_size, 0, kMaxSubproblemSize);
  visit("wide_border", options.wide_border);
  visit("rating", options.rating);
  visit("search_budget", options.search_budget, 0, kMaxWeightSum);
  visit("methods", options.methods);
  visit("table_bytes", options.table_bytes, 0, INT64_MAX);
}

// Throws InputError for a setting outside its limits.
void check(const Options& options);

// A better set, or a lower bound, for the whole problem.
struct LogEntry {
  double seconds;
  std::string_view method;
  Weight value;
  bool is_bound;
};

// Each may be empty, and each may throw.
struct Hooks : Watcher {
  // Set on all ranks or none. Called on all together during a long search, with a better
  // answer over the caller's rows. The search then runs for at least the interval.
  std::function<void(const Mask&, Weight)> checkpoint;
  double checkpoint_interval_seconds = 60;
  // Set on all ranks or none, and answers alike on all. Asked when a search has a better set or
  // bound; true ends the search.
  std::function<bool(Weight weight, Weight bound)> is_enough;
  // Hears of each better set and bound. It may be set on some ranks only.
  std::function<void(const LogEntry&)> log;
  // Needed for Options::partition.
  Partitioner partitioner;
};

// Optional inputs. Each is set on all ranks or on none, and the first two have an entry for each
// row.
struct Hints {
  // An independent set; the result is never lighter.
  std::optional<Mask> initial;
  // The rank that shall work on each vertex.
  std::optional<Buffer<int>> blocks;
  // Any share of some cliques, such as the sets that hold one element of a packing.
  std::optional<Lists<GlobalId>> groups = std::nullopt;
  // An optimal set, which solve() holds each of its steps against; see Audit.
  std::optional<Mask> optimum = std::nullopt;
};

}  // namespace disredu
