#include "solve/auto.hpp"

#include "solve/improver.hpp"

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

  Reporter(Run& run, Answers& answers, Weight starting_weight, std::vector<Improvement>& history)
      : run_(run),
        answers_(answers),
        history_(history),
        best_(starting_weight),
        saved_(starting_weight) {}

  Improver::Observer observer(Weight offset, Lift lift) {
    return [this, offset, lift = std::move(lift)](Improver& search) {
      record(offset + search.best_weight(), search.seconds());
      if (is_checkpoint_due(search.seconds()) && offset + search.best_weight() > saved_) {
        save(lift(search.best()), search.seconds());
      }
    };
  }

 private:
  void record(Weight weight, double seconds) {
    if (weight > best_) {
      best_ = weight;
      const std::size_t count = history_.size();
      if (count > 1 && seconds < history_[count - 2].seconds * (1 + (1 / kHistoryResolution))) {
        history_.pop_back();
      }
      history_.push_back({seconds, weight});
    }
    run_.monitor.set_best_weight(best_);
  }

  // The interval starts once a write has ended, which the ranks learn in the round after it.
  bool is_checkpoint_due(double seconds) {
    if (const std::optional<double> start = std::exchange(write_start_, std::nullopt)) {
      write_seconds_ = seconds - *start;
      interval_start_ = seconds;
    }
    const std::optional<double> deadline = run_.monitor.deadline();
    return run_.hooks.checkpoint &&
           seconds >= interval_start_ + run_.hooks.checkpoint_interval_seconds &&
           (!deadline || seconds + write_seconds_ < *deadline);
  }

  void save(Mask chosen, double seconds) {
    const Mask answer = answers_.to_caller(answers_.completed(std::move(chosen)));
    saved_ = answers_.problem().verified_weight(answer);
    write_start_ = seconds;
    run_.hooks.checkpoint(answer, saved_);
  }

  Run& run_;
  Answers& answers_;
  std::vector<Improvement>& history_;
  Weight best_;
  Weight saved_;
  double interval_start_ = 0;
  std::optional<double> write_start_;
  double write_seconds_ = 0;
};

}  // namespace

Mask search_kernel(Run& run, Kernelizer& kernelizer, Answers& answers, const Candidate* initial,
                   Solution& solution) {
  const LocalGraph& input = answers.graph();
  const std::int64_t budget = run.options.search_budget.value_or(
      kLeastBudget + (kBudgetPerLoad * run.comm.sum(load_of(input.rows())) / run.comm.size()));
  Reporter reporter(run, answers, initial != nullptr ? initial->weight : -1, solution.history);
  std::optional<Improver> search;
  Weight offset = kernelizer.size().offset;
  Reporter::Lift lift = [&](Mask chosen) { return kernelizer.pipeline().lift(std::move(chosen)); };
  const auto start = [&](const LocalGraph& graph, const Mask* set, Weight bound) {
    run.monitor.enter(Phase::kExact);
    search.emplace(run, graph, kernelizer.may_copy(graph), set, bound - offset,
                   reporter.observer(offset, lift));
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
