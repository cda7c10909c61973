#include "solve/auto.hpp"

#include "solve/race.hpp"
#include "solve/reporter.hpp"

namespace disredu {
namespace {

// About what reduce-and-peel costs, for each vertex and adjacency entry.
constexpr double kPeelingPerLoad = 32;
// The search first gets this multiple of that, in which it proves an easy graph.
constexpr double kHeadStart = 4;
constexpr double kNegligibleShare = 0.05;

// The answer of Method::kReduceAndPeel, which the search must not fall short of. Peeling the kernel
// is no substitute, since struction blurs what the ratings go by.
class Baseline {
 public:
  // Collective, as is `find`.
  Baseline(Run& run, Answers& answers, const KernelSize& kernel) : run_(run), answers_(answers) {
    const std::int64_t load = run.comm.sum(load_of(answers.graph().rows()));
    cost_ = kPeelingPerLoad * static_cast<double>(load) / run.comm.size();
    has_kernel_grown_ = kernel.vertices + (2 * kernel.edges) > load;
    is_pending_ = !run.options.is_brief;
  }

  [[nodiscard]] bool is_due(const Race& race) const {
    if (!is_pending_ || race.weight() >= race.bound() || race.is_stopped()) return false;
    const double horizon = race.horizon();
    if (!run_.monitor.deadline()) return race.spent() >= std::min(kHeadStart * cost_, horizon);
    if (has_kernel_grown_) return cost_ < horizon;
    return race.spent() >= kHeadStart * cost_ && cost_ < kNegligibleShare * horizon;
  }

  std::optional<Candidate> find() {
    is_pending_ = false;
    Options options = run_.options;
    options.rules &= kPaperRules;
    options.time_limit_seconds.reset();
    options.partition = false;
    const Hooks nobody;
    Run inner(run_.comm, options, nobody, /*may_give_up=*/false);
    std::optional<Candidate> found;
    run_.monitor.enter(Phase::kPeel);
    const bool is_done = run_.attempt([&] {
      Kernelizer kernelizer(inner, answers_.graph());
      kernelizer.place(answers_.problem().hints().blocks);
      kernelizer.reduce(Sequel::kPeeling);
      found = answers_.completed(kernelizer.peel());
    });
    run_.add_work(inner.work());
    return is_done ? found : std::nullopt;
  }

 private:
  Run& run_;
  Answers& answers_;
  double cost_;
  bool has_kernel_grown_;
  bool is_pending_;
};

}  // namespace

Mask search_kernel(Run& run, Kernelizer& kernelizer, Answers& answers, const Candidate* initial,
                   Solution& solution) {
  const std::optional<Lists<GlobalId>>& groups = answers.problem().hints().groups;
  Reporter reporter(run, initial != nullptr ? initial->weight : -1, solution.history);
  Race race(run, kernelizer, answers.graph(), groups ? &*groups : nullptr);
  if (initial != nullptr) race.offer(*initial);
  Baseline baseline(run, answers, kernelizer.size());
  const auto fetch = [&] {
    const Mask answer = answers.to_caller(answers.completed(race.best()));
    return std::pair(answer, answers.problem().verified_weight(answer));
  };
  if (!race.is_over()) answers.reserve_time_again([&] { return race.best(); });
  while (reporter.observe(race.weight(), race.bound(), race.seconds(), fetch)) {
    if (baseline.is_due(race)) {
      const std::optional<Candidate> peeled = baseline.find();
      if (!peeled) break;
      race.offer(*peeled);
    } else if (race.is_over()) {
      break;
    } else {
      race.run_round();
    }
  }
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
