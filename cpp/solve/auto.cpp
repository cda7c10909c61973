#include "solve/auto.hpp"

#include "solve/form_scheduler.hpp"
#include "solve/peeling.hpp"
#include "solve/reporter.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::baseline;

// About what reduce-and-peel costs, for each vertex and adjacency entry.
constexpr double kPeelingPerLoad = 32;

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

  [[nodiscard]] bool is_due(const FormScheduler& forms) const {
    if (!is_pending_ || forms.weight() >= forms.bound() || forms.is_stopped()) return false;
    const double horizon = forms.horizon();
    if (!run_.monitor.deadline()) return forms.spent() >= std::min(kHeadStart * cost_, horizon);
    if (has_kernel_grown_) return cost_ < horizon;
    return forms.spent() >= kHeadStart * cost_ && cost_ < kNegligibleShare * horizon;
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
      Kernelizer kernelizer(inner, answers_.graph(), NextPhase::kPeeling);
      kernelizer.place(answers_.problem().hints().blocks);
      kernelizer.reduce();
      found = answers_.completed(peel_to_the_end(inner, kernelizer));
    });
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
  FormScheduler forms(run, kernelizer, answers.graph(), groups ? &*groups : nullptr);
  if (initial != nullptr) {
    run.note(forms.seconds(), forms.weight(), std::nullopt);
    run.credit.finder = "recombination";
    forms.offer(*initial);
  }
  Baseline baseline(run, answers, kernelizer.size());
  const auto fetch = [&] {
    const Mask answer = answers.to_caller(answers.completed(forms.best()));
    return std::pair(answer, answers.problem().verified_weight(answer));
  };
  if (!forms.is_over()) answers.reserve_time_again([&] { return forms.best(); });
  while (reporter.observe(forms.weight(), forms.bound(), forms.seconds(), fetch)) {
    if (baseline.is_due(forms)) {
      const std::optional<Candidate> peeled = baseline.find();
      if (!peeled) break;
      run.credit.finder = "reduce_and_peel";
      forms.offer(*peeled);
    } else if (forms.is_over()) {
      break;
    } else {
      forms.run_round();
    }
  }
  // The slowest rank's clock may have reached the deadline before any rank asked its own.
  if (run.monitor.deadline() && forms.seconds() >= *run.monitor.deadline() &&
      forms.weight() < forms.bound())
    run.monitor.stop();
  run.add(forms.counts());
  solution.upper_bound = forms.bound();
  run.credit.finder = "greedy";
  run.monitor.enter(Phase::kLift);
  return forms.best();
}

}  // namespace disredu
