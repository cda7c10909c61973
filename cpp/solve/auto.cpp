#include "solve/auto.hpp"

#include "solve/race.hpp"
#include "solve/reporter.hpp"

namespace disredu {

Mask search_kernel(Run& run, Kernelizer& kernelizer, Answers& answers, const Candidate* initial,
                   Solution& solution) {
  const std::optional<Lists<GlobalId>>& groups = answers.problem().hints().groups;
  Reporter reporter(run, initial != nullptr ? initial->weight : -1, solution.history);
  Race race(run, kernelizer, answers.graph(), initial != nullptr ? &initial->chosen : nullptr,
            groups ? &*groups : nullptr);
  const auto fetch = [&] {
    const Mask answer = answers.to_caller(answers.completed(race.best()));
    return std::pair(answer, answers.problem().verified_weight(answer));
  };
  if (!race.is_over()) answers.reserve_time_again([&] { return race.best(); });
  while (reporter.observe(race.weight(), race.bound(), race.seconds(), fetch) && !race.is_over())
    race.run_round();
  // The slowest rank's clock may have reached the deadline before any rank asked its own.
  if (run.monitor.deadline() && race.seconds() >= *run.monitor.deadline() &&
      race.weight() < race.bound())
    run.monitor.stop();
  run.add(race.counts());
  solution.upper_bound = race.bound();
  run.monitor.enter(Phase::kLift);
  return race.best();
}

}  // namespace disredu
