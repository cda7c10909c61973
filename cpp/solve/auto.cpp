#include "solve/auto.hpp"

#include "construct/repair.hpp"
#include "solve/first_set.hpp"
#include "solve/form_scheduler.hpp"
#include "solve/quick.hpp"
#include "solve/tuning.hpp"

namespace disredu {
namespace {

// The answer of Method::kReduceAndPeel, which the search must not fall short of. Peeling the kernel
// is no substitute, since struction blurs what the ratings go by. Every function is collective.
class Baseline {
 public:
  Baseline(Run& run, const LocalGraph& input, const Hints& hints)
      : run_(run),
        input_(input),
        hints_(hints),
        cost_(tuning::baseline::kCostPerLoad *
              static_cast<double>(run.comm.sum(load_of(input.rows()))) / run.comm.size()),
        earnable_(tuning::baseline::kEarnedShare * run.monitor.reserved()),
        is_pending_(!run.options.is_brief) {}

  // Under a short limit, nothing else may be done in time. Else an early proof may spare it.
  bool comes_first() {
    run_.take_stock();
    return is_pending_ && run_.left() < tuning::baseline::kFirstWithin * cost_;
  }

  void waive() { is_pending_ = false; }
  [[nodiscard]] bool is_due(double searched) const {
    const double spare = run_.monitor.deadline() ? run_.left() / 4 : run_.left();
    return is_pending_ && searched >= std::min(tuning::baseline::kHeadStart * cost_, spare);
  }

  // Offers it to the run, and returns it. The budget is not charged.
  Mask find() {
    is_pending_ = false;
    const double left = run_.left();
    run_.monitor.enter(Phase::kPeel);
    Effort effort = {INFINITY, /*may_use_clock=*/false, Method::kReduceAndPeel, kPaperRules};
    const double reserved = run_.monitor.reserved();
    const GlobalId all = input_.rows().distribution.total();
    Solution found = run_.step(effort, [&](Communicator& comm, const Options& options, Hooks own) {
      Run inner(comm, options, own);
      inner.monitor.set_vertices_left(all);
      // The fewer vertices are undecided, the sooner it could finish.
      own.should_stop = [&] {
        const auto decided = static_cast<double>(all - inner.monitor.vertices_left());
        run_.monitor.reserve(reserved - (earnable_ * decided / static_cast<double>(all + 1)));
        return run_.monitor.should_stop();
      };
      find_set(inner, input_, hints_.blocks);
      return inner.finish();
    });
    run_.monitor.reserve(reserved);
    run_.offer("reduce_and_peel", found);
    if (found.upper_bound) {
      run_.tighten("reductions", *found.upper_bound);
      run_.statistics.kernel = found.statistics.kernel;
    }
    run_.set_budget(left);
    return std::move(found.chosen);
  }

 private:
  Run& run_;
  const LocalGraph& input_;
  const Hints& hints_;
  double cost_;
  double earnable_;
  bool is_pending_;
};

// Once a search runs, finishing takes less than was guessed from greedy.
void reserve_time_again(Run& run, const LocalGraph& input, FormScheduler& forms) {
  using namespace tuning::finishing;
  const std::optional<double> limit = run.options.time_limit_seconds;
  if (!limit || run.monitor.reserved() <= kNegligibleShare * *limit) return;
  const double start = run.monitor.seconds();
  run.to_caller(completed(run, input, forms.best()).chosen);
  run.monitor.reserve(kMargin * slowest(run.comm, run.monitor.seconds() - start));
}

}  // namespace

void search(Run& run, const LocalGraph& input, const Hints& hints) {
  using Start = FormScheduler::Start;
  Baseline baseline(run, input, hints);
  Start start = Start::kConstruction;
  std::optional<Mask> peeled;
  const double reserved = run.monitor.reserved();
  if (!run.options.is_brief && !hints.blocks)
    run.with_grace([&] { peeled = set_without_rules(run, input); });
  if (peeled) {
    run.offer(run.credit.finder, completed(run, input, *std::exchange(peeled, std::nullopt)));
    if (!run.should_stop()) narrow_gap_without_rules(run, input);
    if (!run.monitor.deadline() && !run.options.search_budget) return;
    run.monitor.reserve(reserved);
    baseline.waive();
    start = Start::kBest;
  } else if (baseline.comes_first()) {
    const double before = run.spent();
    run.with_grace([&] {
      peeled = baseline.find();
      run.take_stock();
      if (run.left() < tuning::baseline::kHurryWithin * (run.spent() - before))
        start = Start::kBestUnlessRandom;
      // The search begins with the rules again, and this gains at once.
      if (run.weight() == run.bound() || !run.monitor.deadline()) return;
      repair(run.comm, input, run.options, run.monitor, *peeled, run.options.seed);
      run.offer("first_set", completed(run, input, *peeled));
    });
  }
  if (start != Start::kConstruction || peeled) {
    if (!run.goes_on()) return;
    run.monitor.start_afresh();
  }
  find_set(run, input, hints.blocks, [&](Kernelizer& kernelizer) {
    FormScheduler forms(run, kernelizer, input, hints.groups ? &*hints.groups : nullptr, start);
    run.credit.finder = "recombination";
    if (hints.initial) forms.offer(*hints.initial);
    if (peeled && start == Start::kConstruction) forms.offer(*peeled);
    if (run.goes_on()) reserve_time_again(run, input, forms);
    while (run.goes_on()) {
      baseline.is_due(forms.spent()) ? forms.offer(baseline.find()) : forms.run_round();
    }
    // A budget may be too small for a single round.
    if (run.left() <= 0 && baseline.is_due(0) && run.weight() < run.bound() && !run.should_stop())
      baseline.find();
    run.add(forms.counts());
    run.credit.finder = "greedy";
    run.monitor.enter(Phase::kLift);
    return forms.best();
  });
}

}  // namespace disredu
