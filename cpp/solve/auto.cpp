#include "solve/auto.hpp"

#include "solve/search.hpp"
#include "solve/verify.hpp"

namespace disredu {
namespace {

// The search's work without a time limit, in adjacency entries.
constexpr std::int64_t kLeastBudget = std::int64_t{1} << 25;
constexpr std::int64_t kBudgetPerLoad = 32;

// History keeps about this many points for each factor of e in time.
constexpr double kHistoryResolution = 50;

// Follows a search: progress, history and checkpoints.
class Reporter {
 public:
  using Lift = std::function<Mask(Mask)>;

  Reporter(Run& run, Weight starting_weight, std::vector<Improvement>& history)
      : run_(run), history_(history), best_(starting_weight), saved_(starting_weight) {}

  Search::Observer observer(Weight offset, Lift lift) {
    return
        [this, offset, lift = std::move(lift)](Search& search) { observe(search, offset, lift); };
  }

 private:
  void observe(Search& search, Weight offset, const Lift& lift) {
    const Weight weight = offset + search.best_weight();
    if (weight > best_) {
      best_ = weight;
      const std::size_t count = history_.size();
      if (count > 1 &&
          search.seconds() < history_[count - 2].seconds * (1 + (1 / kHistoryResolution))) {
        history_.pop_back();
      }
      history_.push_back({search.seconds(), weight});
    }
    run_.monitor.set_best_weight(best_);
    const Hooks& hooks = run_.hooks;
    if (!hooks.checkpoint || weight <= saved_ ||
        search.seconds() < saved_seconds_ + hooks.checkpoint_interval_seconds) {
      return;
    }
    Mask chosen = lift(search.best());
    run_.make_maximal(chosen);
    chosen = run_.to_caller(std::move(chosen));
    const Verdict verdict = verify(run_.comm, run_.rows, chosen);
    if (verdict.conflict)
      throw std::logic_error("the search reached a set that is not independent");
    saved_ = verdict.weight;
    saved_seconds_ = search.seconds();
    hooks.checkpoint(chosen, verdict.weight);
  }

  Run& run_;
  std::vector<Improvement>& history_;
  Weight best_;
  Weight saved_;
  double saved_seconds_ = 0;
};

}  // namespace

void search_kernel(Run& run, const Solution* initial, Solution& solution) {
  Pipeline& pipeline = run.pipeline;
  const Weight offset = run.statistics.kernel.offset;
  const std::optional<double> limit = run.options.time_limit_seconds;
  const std::int64_t budget = run.options.search_budget.value_or(
      kLeastBudget + (kBudgetPerLoad * run.comm.sum(load_of(run.input.rows())) / run.comm.size()));
  Reporter reporter(run, initial != nullptr ? initial->weight : -1, solution.history);
  const auto lift = [&](Mask chosen) { return pipeline.lift(std::move(chosen)); };
  const auto finish = [&](Search& search) {
    if (limit) search.run_until(*limit);
    pipeline.work += search.work();
    pipeline.counters[Event::kSolvedComponent] += search.closed_components();
    run.monitor.enter(Phase::kLift);
    return search.best();
  };

  run.monitor.enter(Phase::kExact);
  std::optional<Search> search;
  search.emplace(run.comm, pipeline.graph(), run.options, run.monitor,
                 pipeline.may_copy(pipeline.graph()), nullptr, kMaxWeightSum,
                 reporter.observer(offset, lift));
  search->run_for(budget);
  if (initial == nullptr || initial->weight <= offset + search->best_weight() ||
      search->is_over()) {
    solution.chosen = lift(finish(*search));
    solution.upper_bound = offset + search->bound();
    return;
  }

  // The caller's set is ahead, as when a long run is resumed. It has no counterpart in the kernel,
  // so the search goes on from it on the input.
  const Weight bound = offset + search->bound();
  search.emplace(run.comm, run.input, run.options, run.monitor, pipeline.may_copy(run.input),
                 &initial->chosen, bound, reporter.observer(0, [](Mask chosen) { return chosen; }));
  search->run_for(budget);
  solution.chosen = finish(*search);
  solution.upper_bound = search->bound();
}

}  // namespace disredu
