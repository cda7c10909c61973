#include "solve/quick.hpp"

#include "comm/attempt.hpp"
#include "construct/greedy.hpp"
#include "solve/peeling.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

Candidate weighed(Run& run, const LocalGraph& input, Mask chosen) {
  Weight weight = 0;
  for (LocalId v = 0; v < input.locals(); ++v) weight += chosen[v] * input.rows().weights[v];
  return {std::move(chosen), run.comm.sum(weight)};
}

Mask solve_greedily(Run& run, Pipeline& pipeline) {
  run.monitor.enter(Phase::kGreedy);
  Mask chosen;
  run.comm.count_work(extend_greedily(run.comm, pipeline.graph(), run.options, chosen));
  run.monitor.enter(Phase::kLift);
  return pipeline.lift(std::move(chosen));
}

// Greedy mostly waits for a vertex's neighbours' values, until it meets a heavier one. So it is
// timed by doing that for some stretches of vertices.
double greedy_seconds_by_sample(Run& run, const Csr& rows) {
  using namespace tuning::finishing;
  constexpr LocalId kStretches = 8;
  const LocalId size = rows.vertices();
  const LocalId length = std::min<std::int64_t>(size, kSampledVertices) / kStretches;
  const GlobalId first = rows.distribution.starts[run.comm.rank()];
  std::array<double, kStretches> seconds{};
  double read = 1;
  double foreign = 0;
  const auto scan = [&](const auto& ids, LocalId v) {
    for (EdgeId arc = rows.offsets[v]; arc < rows.offsets[v + 1]; ++arc, ++read) {
      const auto u = static_cast<std::uint64_t>(ids[arc] - first);
      foreign += u < size ? 0 : 1;
      if (rows.weights[u < size ? u : u % size] > rows.weights[v]) return;
    }
  };
  for (LocalId i = 0; i < kStretches; ++i) {
    const double start = run.monitor.seconds();
    for (LocalId v = i * (size / kStretches), end = v + length; v < end; ++v)
      std::visit([&](const auto& ids) { scan(ids, v); }, rows.ids());
    seconds[i] = run.monitor.seconds() - start;
  }
  std::sort(seconds.begin(), seconds.end());
  return slowest(run.comm, kGreedyPerScan * (1 + (kPerForeignArc * foreign / read)) *
                               seconds[kStretches / 2] * size / std::max<LocalId>(length, 1));
}

// Offers greedy's set unless that takes longer than is allowed. Returns about how long it takes.
double timed_greedy(Run& run, const LocalGraph& input, double allowed_seconds) {
  run.monitor.enter(Phase::kGreedy);
  const Watcher nobody;
  Monitor clock(allowed_seconds, nobody);
  const bool is_done =
      attempt(run.comm, clock, [&] { run.offer("greedy", completed(run, input, {})); });
  run.monitor.enter(Phase::kSetup);
  return slowest(run.comm, clock.seconds()) * (is_done ? 1 : 2);
}

// Returns a set over the input, which may still lack maximality.
Mask solve_kernel(Run& run, Kernelizer& kernelizer,
                  const std::function<Mask(Kernelizer&)>& search) {
  const Method method = run.options.method;
  Pipeline& pipeline = kernelizer.pipeline();
  if (kernelizer.size().vertices == 0) return peel_to_the_end(run, kernelizer);
  run.credit.finder = method == Method::kReduceAndPeel ? "reduce_and_peel" : "greedy";
  if (method == Method::kReduceAndPeel) return peel_to_the_end(run, kernelizer);
  kernelizer.close();
  if (!run.attempt([&] { pipeline.graph(); })) {
    kernelizer.discard();
    return pipeline.lift_nothing();
  }
  // Setting up a search takes several times as long as greedy.
  return !search || run.should_stop() ? solve_greedily(run, pipeline) : search(kernelizer);
}

// The set, and whether it is known to be maximal.
std::pair<Mask, bool> reduce_and_solve(Run& run, const LocalGraph& input,
                                       const std::optional<Blocks>& blocks,
                                       const std::function<Mask(Kernelizer&)>& search) {
  const Method method = run.options.method;
  Kernelizer kernelizer(run, input,
                        method == Method::kAuto            ? NextPhase::kSearch
                        : method == Method::kReduceAndPeel ? NextPhase::kPeeling
                                                           : NextPhase::kOther);
  if (method == Method::kGreedy) {
    kernelizer.place(blocks);
    return {solve_greedily(run, kernelizer.pipeline()), true};
  }
  run.attempt([&] { kernelizer.place(blocks); });
  kernelizer.reduce();
  run.statistics.kernel = kernelizer.size();
  if (method == Method::kReduceAndPeel && run.options.regroup) kernelizer.solve_tiny_kernel();
  const bool is_solved = kernelizer.size().vertices == 0;
  expect(kernelizer.bound() >= run.weight(), "the rules have put a known set out of reach");
  if (is_solved || method == Method::kAuto) run.tighten(run.credit.prover, kernelizer.bound());
  return {solve_kernel(run, kernelizer, search), is_solved};
}

}  // namespace

Candidate completed(Run& run, const LocalGraph& input, Mask chosen) {
  run.comm.count_work(extend_greedily(run.comm, input, run.options, chosen));
  return weighed(run, input, std::move(chosen));
}

void reserve_time(Run& run, Pipeline& input) {
  using namespace tuning::finishing;
  const std::optional<double> limit = run.options.time_limit_seconds;
  if (!limit) return;
  double seconds = slowest(run.comm, kGreedySeconds * static_cast<double>(load_of(input.rows())));
  if (kPerGreedy * seconds > kLargestGuessedShare * *limit) {
    seconds = greedy_seconds_by_sample(run, input.rows());
    // Beyond this, greedy would take the time in which a far heavier set can be had.
    const double free = kFreeSeconds + (kFreeShare * *limit);
    const bool is_all = *limit + run.grace() < kLeastLimit * seconds;
    if (run.weight() == kNoSet && (is_all || seconds < free))
      seconds = timed_greedy(run, input.graph(), is_all ? INFINITY : free);
  }
  run.monitor.reserve(kPerGreedy * seconds);
}

void find_set(Run& run, const LocalGraph& input, const std::optional<Blocks>& blocks,
              const std::function<Mask(Kernelizer&)>& search) {
  // Completing a set takes memory, so the kernel's is given back first.
  auto [chosen, is_maximal] = reduce_and_solve(run, input, blocks, search);
  run.offer(run.credit.finder, (is_maximal ? weighed : completed)(run, input, std::move(chosen)));
}

}  // namespace disredu
