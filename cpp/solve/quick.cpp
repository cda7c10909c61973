#include "solve/quick.hpp"

#include "construct/greedy.hpp"
#include "solve/kernel_tuning.hpp"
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

// Greedy mostly waits for its neighbours' values, so it is timed by reading some.
double greedy_seconds_by_sample(const Monitor& monitor, const LocalGraph& input) {
  using namespace tuning::first_set;
  const Span<const LocalId> heads = input.all_neighbours();
  const Buffer<Weight>& weights = input.rows().weights;
  constexpr std::size_t kTries = 8;
  const std::size_t count = std::min<std::size_t>(heads.size(), kSampledArcs) / kTries;
  if (count == 0) return 0;
  double seconds = INFINITY;
  Weight least = kMaxWeightSum;
  for (std::size_t begin = 0; begin < kTries * count; begin += count) {
    const double start = monitor.seconds();
    for (std::size_t i = begin; i < begin + count; ++i)
      least = std::min(least, weights[heads[i] % input.locals()]);
    seconds = std::min(seconds, monitor.seconds() - start);
  }
  expect(least > 0, "the input has a vertex without weight");
  return kGreedyPerReading * seconds * static_cast<double>(load_of(input.rows())) /
         static_cast<double>(count);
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

bool reserve_time(Run& run, const LocalGraph& input) {
  using namespace tuning::finishing;
  const std::optional<double> limit = run.options.time_limit_seconds;
  if (!limit) return false;
  // There, timing greedy would take the time in which a far heavier set can be had.
  if (run.options.method == Method::kAuto && resistance_of(run, input) != Resistance::kNone) {
    const double estimate = slowest(run.comm, greedy_seconds_by_sample(run.monitor, input));
    if (*limit > tuning::first_set::kLeastLimitPerGreedy * estimate) {
      run.monitor.reserve(kPerGreedy * estimate);
      return false;
    }
  }
  double greedy_seconds =
      slowest(run.comm, kGreedySeconds * static_cast<double>(load_of(input.rows())));
  const bool times_greedy = kPerGreedy * greedy_seconds > kLargestGuessedShare * *limit;
  if (times_greedy) {
    run.monitor.enter(Phase::kGreedy);
    const double start = run.monitor.seconds();
    run.offer("greedy", completed(run, input, {}));
    greedy_seconds = slowest(run.comm, run.monitor.seconds() - start);
    run.monitor.enter(Phase::kSetup);
  }
  run.monitor.reserve(kPerGreedy * greedy_seconds);
  return times_greedy;
}

void find_set(Run& run, const LocalGraph& input, const std::optional<Blocks>& blocks,
              const std::function<Mask(Kernelizer&)>& search) {
  // Completing a set takes memory, so the kernel's is given back first.
  auto [chosen, is_maximal] = reduce_and_solve(run, input, blocks, search);
  run.offer(run.credit.finder, (is_maximal ? weighed : completed)(run, input, std::move(chosen)));
}

}  // namespace disredu
