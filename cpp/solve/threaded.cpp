#include "solve/threaded.hpp"

#include <atomic>
#include <string>

#include "base/errors.hpp"
#include "comm/threads.hpp"
#include "graph/circuit.hpp"
#include "graph/slices.hpp"
#include "solve/kernel_tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::threads;

// Collective.
template <class T>
Buffer<T> join_on_first(Communicator& comm, Buffer<T> items) {
  return join(comm.exchange(Parcels<T>{{0, std::move(items)}}));
}

Buffer<std::int64_t> join_offsets_on_first(Communicator& comm, Buffer<std::int64_t> offsets) {
  const std::int64_t start = comm.running_totals(offsets.back())[comm.rank()];
  for (std::int64_t& offset : offsets) offset += start;
  if (comm.rank() > 0) offsets.erase(offsets.begin());
  return join_on_first(comm, std::move(offsets));
}

template <class T>
std::optional<Buffer<T>> part_of(const std::optional<Buffer<T>>& whole,
                                 const Distribution& distribution, int rank) {
  if (!whole) return std::nullopt;
  if (static_cast<GlobalId>(whole->size()) != distribution.total())
    throw InputError("a hint must have an entry for each vertex");
  return Buffer<T>(whole->begin() + distribution.starts[rank],
                   whole->begin() + distribution.starts[rank + 1]);
}

// The caller's function, made to run on the calling thread.
template <class Result, class... Arguments>
std::function<Result(Arguments...)> on_caller(Caller& caller,
                                              const std::function<Result(Arguments...)>& hook) {
  if (!hook) return {};
  return [&caller, &hook](Arguments... arguments) {
    if constexpr (std::is_void_v<Result>) {
      caller.run([&] { hook(arguments...); });
    } else {
      Result result{};
      caller.run([&] { result = hook(arguments...); });
      return result;
    }
  };
}

Hooks hooks_for(Communicator& comm, Caller& caller, const Hooks& given,
                const std::atomic<bool>& is_stopped) {
  Hooks hooks = given;
  if (given.should_stop) hooks.should_stop = [&is_stopped] { return is_stopped.load(); };
  hooks.progress = comm.rank() == 0 ? on_caller(caller, given.progress) : nullptr;
  hooks.log = comm.rank() == 0 ? on_caller(caller, given.log) : nullptr;
  hooks.is_enough = on_caller(caller, given.is_enough);
  hooks.partitioner = on_caller(caller, given.partitioner);
  if (!given.checkpoint) return hooks;
  hooks.checkpoint = [&comm, &caller, &given](const Mask& chosen, Weight weight) {
    const Mask whole = join_on_first(comm, chosen);
    if (comm.rank() == 0) caller.run([&] { given.checkpoint(whole, weight); });
  };
  return hooks;
}

int cores_for(const Options& options) {
  return std::min(usable_cores(), options.core_quota.value_or(kMaxThreads));
}

// Reducing pays for a thread only with a large share. A search that may use up a time limit does so
// on any graph that is not solved at once.
int worthwhile_threads(std::int64_t load, const Options& options, bool may_search) {
  const bool searches = may_search && options.method == Method::kAuto && options.time_limit_seconds;
  const std::int64_t shares = load / (searches ? kLoadPerSearchingThread : kLoadPerReducingThread);
  return static_cast<int>(std::clamp<std::int64_t>(shares, 1, cores_for(options)));
}

// The options, with a number of threads.
Options settled(const Communicator& comm, std::int64_t load, Options options, bool may_search) {
  options.threads = comm.size() > 1 ? 1 : worthwhile_threads(load, options, may_search);
  return options;
}

// Every collective step waits until each thread has had a core, so a crowd of threads misses the
// time limit. Only a run that must repeat exactly gets all that it asks for.
int threads_to_start(const Options& options) {
  const int asked = options.threads.value_or(1);
  if (!options.asynchronous && !options.time_limit_seconds) return asked;
  return std::min(asked, static_cast<int>(kMostThreadsPerCore) * cores_for(options));
}

// With fewer threads than blocks, each takes several.
void merge_blocks(Buffer<int>& blocks, int asked, int started) {
  for (int& block : blocks) {
    if (block < 0 || block >= asked)
      throw InputError("the partition names block " + std::to_string(block) +
                       ", but the threads are 0 to " + std::to_string(asked - 1));
    block = block * started / asked;
  }
}

struct SharedGraph {
  [[nodiscard]] Distribution ranges(int threads) const { return equal_load_ranges(whole, threads); }
  [[nodiscard]] Csr slice(Communicator& team, const Distribution& distribution) const {
    return slice_of(whole, distribution, team.rank());
  }

  const Csr& whole;
};

struct SharedItems {
  [[nodiscard]] Distribution ranges(int threads) const {
    Distribution even = {{0}};
    for (GlobalId next = 1; next <= threads; ++next)
      even.starts.push_back(next * whole.size() / threads);
    return even;
  }
  [[nodiscard]] std::pair<Conflicts, Buffer<Weight>> slice(Communicator& team,
                                                           const Distribution& distribution) const {
    const GlobalId* range = &distribution.starts[team.rank()];
    const Buffer<LocalId> own(places.begin() + range[0], places.begin() + range[1]);
    return {whole.among(team, own, 0), {weights.begin() + range[0], weights.begin() + range[1]}};
  }

  const Conflicts& whole;
  const Buffer<Weight>& weights;
  // Of each given item among the own ones.
  Buffer<LocalId> places;
};

struct SharedWhole {
  [[nodiscard]] static Distribution ranges(int threads) { return empty_rows(threads).distribution; }
  [[nodiscard]] static int slice(Communicator& /*team*/, const Distribution& /*ranges*/) {
    return 0;
  }
};

// Calls body(comm, slice, options, hooks, hints) on each thread. Returns the seconds that all took.
template <class Shared, class Body>
double on_threads(Communicator& outer, const Shared& input, const Options& given,
                  const Hooks& hooks, const Hints& hints, Body body) {
  check(given);
  if (hints.optimum) throw InputError("an audit needs a single thread");
  if (outer.size() > 1)
    throw InputError(
        "threads cannot be combined with several MPI ranks; start one rank for each core instead");
  const double start = rank_seconds();
  const int threads = threads_to_start(given);
  const Distribution distribution = input.ranges(threads);

  std::atomic<bool> is_stopped = false;
  const auto watch = [&] { is_stopped = is_stopped || (hooks.should_stop && hooks.should_stop()); };
  const auto program = [&](Communicator& comm, Caller& caller) {
    const int rank = comm.rank();
    Hints own = {part_of(hints.initial, distribution, rank),
                 part_of(hints.blocks, distribution, rank), std::nullopt};
    if (own.blocks) merge_blocks(*own.blocks, given.threads.value_or(1), threads);
    if (hints.groups) own.groups = rank == 0 ? *hints.groups : Lists<GlobalId>();
    const auto slice = input.slice(comm, distribution);
    Options options = less_time_since(comm, start, given);
    options.threads = 1;
    options.is_on_threads = true;
    body(comm, slice, options, hooks_for(comm, caller, hooks, is_stopped), own);
  };
  run_on_threads(threads, program, watch);
  return rank_seconds() - start;
}

void count_all(Statistics& statistics, const Options& options, double seconds) {
  statistics.threads = threads_to_start(options);
  statistics.phase_seconds[static_cast<std::size_t>(Phase::kSetup)] += seconds - statistics.seconds;
  statistics.seconds = seconds;
}

template <class Shared, class Solve>
Solution joined_solution(Communicator& comm, const Shared& input, const Options& options,
                         const Hooks& hooks, const Hints& hints, Solve solver) {
  Solution whole;
  const double seconds = on_threads(comm, input, options, hooks, hints,
                                    [&](Communicator& team, const auto&... problem) {
                                      Solution own = solver(team, problem...);
                                      own.chosen = join_on_first(team, std::move(own.chosen));
                                      if (team.rank() == 0) whole = std::move(own);
                                    });
  count_all(whole.statistics, options, seconds);
  return whole;
}

}  // namespace

Solution solve_on_threads(Solver* solver, Communicator& comm, const Csr& graph,
                          const Options& options, const Hooks& hooks, const Hints& hints) {
  if (options.threads)
    return joined_solution(comm, SharedGraph{graph}, options, hooks, hints, solver);
  return solver(comm, graph, settled(comm, load_of(graph), options, /*may_search=*/true), hooks,
                hints);
}

Solution solve_items_on_threads(Communicator& comm, const Conflicts& conflicts,
                                const Buffer<Weight>& weights, const Options& options,
                                const Hooks& hooks, const Hints& hints) {
  if (!options.threads) {
    const Options chosen = settled(comm, conflicts.size(), options, /*may_search=*/true);
    return solve_items(comm, conflicts, weights, chosen, hooks, hints);
  }
  const SharedItems input = {conflicts, weights,
                             conflicts.to_given(comm, all_below(conflicts.size()))};
  return joined_solution(comm, input, options, hooks, hints,
                         [](Communicator& team, const auto& slice, const auto&... rest) {
                           return solve_items(team, slice.first, slice.second, rest...);
                         });
}

Solution solve_shared_on_threads(Communicator& comm, std::int64_t load, const Options& options,
                                 const Hooks& hooks, const Run::Solver& solver) {
  const Options chosen =
      options.threads ? options : settled(comm, load, options, /*may_search=*/true);
  if (chosen.threads == 1) return solver(comm, chosen, hooks);
  return joined_solution(
      comm, SharedWhole(), chosen, hooks, {},
      [&](Communicator& team, int /*slice*/, const Options& own, const Hooks& heard,
          const Hints& /*hints*/) { return solver(team, own, heard); });
}

Reduction reduce_on_threads(Communicator& comm, const Csr& graph, const Options& options,
                            const Hooks& hooks, const Hints& hints) {
  if (!options.threads)
    return reduce(comm, graph, settled(comm, load_of(graph), options, /*may_search=*/false), hooks,
                  hints);
  Reduction whole;
  Circuit circuit;
  const double seconds =
      on_threads(comm, SharedGraph{graph}, options, hooks, hints,
                 [&](Communicator& team, const auto&... problem) {
                   Reduction own = reduce(team, problem...);
                   Csr& kernel = own.kernel;
                   Circuit way_back = circuit_of(team, *own.stages, kernel.distribution);
                   way_back = {{join_offsets_on_first(team, way_back.gates.offsets),
                                join_on_first(team, way_back.gates.items)},
                               join_on_first(team, way_back.outputs)};
                   kernel.distribution.starts = {0, kernel.distribution.total()};
                   kernel.offsets = join_offsets_on_first(team, std::move(kernel.offsets));
                   kernel.weights = join_on_first(team, std::move(kernel.weights));
                   std::visit([&](auto& ids) { ids = join_on_first(team, std::move(ids)); },
                              kernel.neighbours);
                   if (team.rank() > 0) return;
                   whole = std::move(own);
                   circuit = std::move(way_back);
                 });
  auto stages = std::make_shared<Stages>();
  stages->push(stage_of(comm, std::move(circuit), whole.kernel.distribution));
  whole.stages = std::move(stages);
  count_all(whole.statistics, options, seconds);
  return whole;
}

}  // namespace disredu
