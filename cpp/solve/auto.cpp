#include "solve/auto.hpp"

#include "solve/improver.hpp"
#include "solve/reporter.hpp"

namespace disredu {
namespace {

// The search's work without a time limit, in adjacency entries.
constexpr std::int64_t kLeastBudget = std::int64_t{1} << 25;
constexpr std::int64_t kBudgetPerLoad = 32;

}  // namespace

Mask search_kernel(Run& run, Kernelizer& kernelizer, Answers& answers, const Candidate* initial,
                   Solution& solution) {
  const LocalGraph& input = answers.graph();
  const std::int64_t budget = run.options.search_budget.value_or(
      kLeastBudget + (kBudgetPerLoad * run.comm.sum(load_of(input.rows())) / run.comm.size()));
  Reporter reporter(run, initial != nullptr ? initial->weight : -1, solution.history);
  std::optional<Improver> search;
  Weight offset = kernelizer.size().offset;
  std::function<Mask(Mask)> lift = [&](Mask chosen) {
    return kernelizer.pipeline().lift(std::move(chosen));
  };
  const auto observe = [&](Improver& now) {
    return reporter.observe(offset + now.best_weight(), offset + now.bound(), now.seconds(), [&] {
      const Mask answer = answers.to_caller(answers.completed(lift(now.best())));
      return std::pair(answer, answers.problem().verified_weight(answer));
    });
  };
  const auto start = [&](const LocalGraph& graph, const Mask* set, Weight bound) {
    run.monitor.enter(Phase::kExact);
    search.emplace(run, graph, kernelizer.may_copy(graph), set, bound - offset, observe);
    if (!search->is_over()) answers.reserve_time_again([&] { return lift(search->best()); });
    search->run_for(budget);
  };
  const auto count = [&] {
    run.add_work(search->counts().work);
    run.add(Event::kSolvedComponent, search->counts().solved_components);
  };

  start(kernelizer.pipeline().graph(), nullptr, kernelizer.bound());
  if (initial != nullptr && initial->weight > offset + search->best_weight() &&
      !search->is_over()) {
    // The caller's set is ahead, as when a long run is resumed. It has no counterpart in the
    // kernel, so the search goes on from it on the input.
    count();
    const Weight bound = std::exchange(offset, 0) + search->bound();
    lift = [](Mask chosen) { return chosen; };
    start(input, &initial->chosen, bound);
  }
  search->run_to_deadline();
  count();
  solution.upper_bound = offset + search->bound();
  run.monitor.enter(Phase::kLift);
  return lift(search->best());
}

}  // namespace disredu
