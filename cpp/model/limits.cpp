// Prices give a bound, and sets on both sides of the limits. Dynamic programming then chooses among
// the vertices that the prices leave in doubt. If those are too many, the search branches on one.
#include "model/branching.hpp"
#include "model/prices.hpp"
#include "model/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::limits;

class LimitedSolver {
 public:
  LimitedSolver(Run& run, const Task& task, const Part& whole, Weights weights)
      : run_(run), task_(task), comm_(run.comm), whole_(whole), weights_(weights) {
    const Mask is_open = on_side(whole, Side::kOpen);
    const Weight fixed = task.weight_of(on_side(whole, Side::kIn), weights);
    floor_ =
        fixed - 1 + task.total(is_open, [&](LocalId v) { return std::min<Weight>(weights[v], 0); });
    run.tighten("total_weight", fixed + task.total(is_open, [&](LocalId v) {
      return std::max<Weight>(weights[v], 0);
    }));
    const Usage all = task.excess_of(Mask(task.size(), 1)) + task.room;
    for (const int i : {0, 1}) {
      most_[i] = std::abs(all[i]) + std::abs(task.room[i]);
      // At this rate, one unit of usage outweighs any set.
      highest_[i] = all[i] == 0 ? 0 : 2 * (static_cast<long double>(run.bound()) - floor_);
    }
    lowest_ = {task.is_size_exact ? -highest_[0] : 0, 0};
  }

  void solve(const Mask* start) {
    if (start != nullptr) {
      samples_.push_back(sample_of("initial", where(task_.size(), [&](LocalId v) {
                                     return whole_[v] == Side::kIn ||
                                            ((*start)[v] && whole_[v] == Side::kOpen);
                                   })));
    }
    branching_.add({run_.bound(), {}});
    do {
      examine(branching_.take());
      run_.tighten("prices", branching_.bound() > floor_ ? branching_.bound() : kNoSet);
    } while (run_.options.method == Method::kAuto && run_.goes_on());
    if (run_.weight() > kNoSet)
      sample_of("greedy", task_.filled(run_, whole_, weights_, run_.best()));
  }

 private:
  struct Note {
    Rates rates{};
    // Branching is known not to help, as the plain problem is what is hard.
    bool is_patient = false;
  };
  using Branch = Branching<Note>::Branch;

  // A solve at some prices, with its bound on the profit.
  struct Relaxed {
    Rates rates;
    Priced priced;
    Mask chosen;
    Weight profit;
    Weight most_profit;

    [[nodiscard]] Weight bound() const { return priced.bound(most_profit); }
  };

  [[nodiscard]] Weight to_beat() const { return std::max(run_.weight(), floor_); }

  // Weighs a set, and offers it if it is within the limits.
  Sample sample_of(std::string_view method, Mask chosen) {
    const Weight weight = task_.weight_of(chosen, weights_);
    const Usage excess = task_.excess_of(chosen);
    if (weight >= run_.weight() && task_.fits(excess) && task_.is_within_limits(chosen))
      run_.offer(method, {chosen, weight});
    return {{std::move(chosen), weight}, excess};
  }

  // Offers what the limits allow of a set.
  void trim(const Sample& fixed, const Mask& chosen, const Rates& rates) {
    const Mask offered = combined(chosen, fixed.chosen, std::greater());
    sample_of("prices", task_.with_best_of(fixed.chosen, offered, weights_, rates));
  }

  void audit(std::string_view method, const Part& before, const Part& after) {
    const auto holds = [&](const Part& part, const Mask& set) {
      return those_with(set.size(),
                        [&](LocalId v) { return part[v] == (set[v] ? Side::kOut : Side::kIn); })
          .empty();
    };
    if (run_.audit() == nullptr) return;
    run_.audit()->restricted(method, run_.weight(), [&](const Mask& optimum) {
      return !holds(before, optimum) || (!after.empty() && holds(after, optimum));
    });
  }

  Relaxed relax(const Part& part, const Sample& fixed, const Note& note, Method method,
                const Mask& near) {
    Relaxed relaxed = {
        note.rates, {task_, part, weights_, fixed, {note.rates, most_}}, fixed.chosen, 0, 0};
    Buffer<Weight>& profits = relaxed.priced.profits;
    relaxed.most_profit = task_.total(Mask(profits.size(), 1),
                                      [&](LocalId v) { return std::max<Weight>(profits[v], 0); });
    if (relaxed.most_profit == 0) return relaxed;
    Effort effort = {INFINITY, method != Method::kGreedy, method};
    if (method == Method::kAuto)
      effort.work = (note.is_patient ? kPatientShare : kSolveShare) * run_.left();
    effort.is_enough = [&](Weight, Weight most) { return relaxed.priced.bound(most) <= to_beat(); };
    // Profits are negative for all vertices that are not open.
    const Solution solution =
        task_.solve_plainly(run_, Part(part.size(), Side::kOpen), span_of(profits),
                            method == Method::kGreedy ? nullptr : &near, effort);
    for (const LocalId v : those_in(solution.chosen)) relaxed.chosen[v] = 1;
    relaxed.profit = solution.weight;
    relaxed.most_profit = solution.upper_bound.value_or(relaxed.most_profit);
    return relaxed;
  }

  // Moves the rates until the method finds no set that changes them. Returns the solve with the
  // lowest bound. The part's samples end in falling order of their worth.
  Relaxed price(const Part& part, std::vector<const Sample*>& samples, const Sample& fixed,
                Note& note, Method method) {
    run_.monitor.enter(Phase::kSearch);
    const auto is_better = [&](const Sample* a, const Sample* b) {
      return a->value_at(note.rates) > b->value_at(note.rates);
    };
    std::optional<Relaxed> lowest;
    while (true) {
      const Sample& top = **std::min_element(samples.begin(), samples.end(), is_better);
      const double started = run_.monitor.seconds();
      Relaxed relaxed = relax(part, fixed, note, method, top.chosen);
      // Trimming the last set and filling it up take about as long.
      if (steps_++ == 0)
        run_.monitor.reserve(run_.monitor.reserved() +
                             (2 * slowest(comm_, run_.monitor.seconds() - started)));
      samples.push_back(&samples_.emplace_back(sample_of("prices", relaxed.chosen)));
      if (run_.weight() == kNoSet || steps_ == 1) trim(fixed, relaxed.chosen, note.rates);
      const double tolerance = relaxed.profit == relaxed.most_profit ? 0x1p-56
                               : method == Method::kGreedy           ? kGreedyTolerance
                                                                     : kTolerance;
      const bool has_settled = samples.back()->value_at(note.rates) - top.value_at(note.rates) <=
                               0.01 + (tolerance * static_cast<double>(std::abs(top.weight)));
      if (!lowest || relaxed.bound() <= lowest->bound()) lowest = std::move(relaxed);
      if (is_root_) run_.tighten("prices", lowest->bound() > floor_ ? lowest->bound() : kNoSet);
      if (has_settled || lowest->bound() <= to_beat() || !run_.goes_on()) break;
      note.rates = best_rates(samples, samples.size(), note.rates, lowest_, highest_);
    }
    std::stable_sort(samples.begin(), samples.end(), is_better);
    const auto over = std::find_if(samples.begin(), samples.end(), [](const Sample* each) {
      return std::max(each->excess[0], each->excess[1]) > 0;
    });
    if (over != samples.end() && steps_ > 1) trim(fixed, (*over)->chosen, note.rates);
    return std::move(*lowest);
  }

  // Finds the best set of `base` and some doubtful vertices. Returns whether that is proved.
  bool choose_among(const Mask& base, const Mask& doubtful, const Tariff& tariff, double steps) {
    const auto count = static_cast<double>(count_of(comm_, doubtful));
    steps = std::min(steps, run_.left() / kWorkPerLabel);
    if (count * std::max(16.0, task_.rivalry.is_sparse ? 0 : count / 16) > steps) return false;
    const Sample fixed = sample_of("prices", base);
    std::optional<Excerpt> excerpt;
    LimitedOutcome outcome;
    const bool is_done = run_.attempt([&] {
      excerpt.emplace(task_, doubtful, weights_);
      const SideLimits limits = {excerpt->gather([&](LocalId v) { return task_.usage_of(v); }),
                                 fixed.excess, task_.is_size_exact, tariff};
      outcome = choose_within_limits(excerpt->graph(), limits, to_beat() - fixed.weight,
                                     static_cast<std::size_t>(steps));
    });
    if (!is_done) return false;
    comm_.count_work(std::llround(kWorkPerLabel * static_cast<double>(outcome.steps)));
    // Where costs were rounded, the caller's own may rule the set out.
    return (!outcome.members ||
            sample_of("knapsack", excerpt->with(base, span_of(*outcome.members))).weight <=
                run_.weight()) &&
           outcome.is_complete;
  }

  // For each vertex, the profits of its rivals in a mask. They are of no use if the run gives up.
  Buffer<Weight> rival_profits(const Priced& priced, const Mask& among) {
    Buffer<Weight> values(among.size(), 0);
    for (const LocalId v : those_in(among)) values[v] = std::max<Weight>(priced.profits[v], 0);
    if (!run_.attempt([&] { values = task_.rivalry.sums(comm_, values); }))
      values.assign(among.size(), kMaxWeightSum);
    return values;
  }

  // Chooses anew among the vertices that cost least to add to the best set, or to drop.
  void improve(const Part& part, const Priced& priced, std::size_t count, double steps) {
    const Mask best = run_.best();
    const Buffer<Weight> displaced = rival_profits(priced, best);
    const auto margin = [&](LocalId v) {
      return priced.tariff.value(weights_[v], task_.usage_of(v));
    };
    const auto open_with = [&](bool is_in) {
      return where(best.size(),
                   [&](LocalId v) { return part[v] == Side::kOpen && best[v] == is_in; });
    };
    Mask doubtful = task_.least(open_with(false), count, [&](LocalId v) {
      return (static_cast<double>(priced.unit) * static_cast<double>(displaced[v])) -
             static_cast<double>(margin(v));
    });
    const Mask is_blocked = task_.blocked_by(doubtful);
    const Mask leaving = task_.least(open_with(true), count,
                                     [&](LocalId v) { return static_cast<double>(margin(v)); });
    for (const LocalId v : those_in(best)) doubtful[v] = leaving[v] || is_blocked[v];
    choose_among(combined(best, doubtful, std::greater()), doubtful, priced.tariff, steps);
  }

  // Fixes the vertices on whose other side the prices leave no set that beats the best.
  Part narrowed(Part part, const Relaxed& relaxed) {
    const Priced& priced = relaxed.priced;
    const Wide gap = priced.worth(relaxed.most_profit) - priced.tariff.value(to_beat() + 1, {});
    expect(gap >= 0, "a part that is closed is being narrowed");
    for (const LocalId v : those_in(on_side(part, Side::kOpen))) {
      if (priced.tariff.value(weights_[v], task_.usage_of(v)) < -gap) part[v] = Side::kOut;
    }
    for (bool has_shrunk = true; has_shrunk;) {
      const Mask is_open = on_side(part, Side::kOpen);
      const std::int64_t count = count_of(comm_, is_open);
      if (!task_.rivalry.is_sparse && count > kMostSummed) break;
      const Buffer<Weight> rivals = rival_profits(priced, is_open);
      const Mask is_sure = where(part.size(), [&](LocalId v) {
        return is_open[v] && priced.profits[v] > rivals[v] &&
               priced.unit * (priced.profits[v] - rivals[v]) > gap;
      });
      for (const LocalId v : those_in(task_.blocked_by(is_sure))) part[v] = Side::kOut;
      for (const LocalId v : those_in(is_sure)) part[v] = Side::kIn;
      has_shrunk = 16 * count_of(comm_, is_sure) > count;
    }
    return part;
  }

  // Returns whether the part is proved to hold no better set. Each round takes on more.
  bool close(const Part& part, const Relaxed& relaxed, const Mask& doubtful, std::int64_t rounds) {
    run_.monitor.enter(Phase::kExact);
    const auto is_closed = [&] { return relaxed.bound() <= to_beat(); };
    const Tariff& tariff = relaxed.priced.tariff;
    double steps = kFirstLabels;
    for (std::int64_t round = 0; round < rounds && !is_closed() && run_.goes_on(); ++round) {
      const Mask touched = combined(task_.blocked_by(doubtful), doubtful, std::bit_or());
      const Mask base = combined(relaxed.chosen, touched, std::greater());
      choose_among(base, doubtful, tariff, steps);
      if (run_.weight() > kNoSet)
        improve(part, relaxed.priced, std::llround(std::sqrt(steps) / 2), steps);
      if (is_closed() || !run_.goes_on()) break;
      const Part rest = narrowed(part, relaxed);
      audit("prices", part, rest);
      if (choose_among(on_side(rest, Side::kIn), on_side(rest, Side::kOpen), tariff, steps))
        return true;
      steps *= kLabelGrowth;
    }
    return is_closed();
  }

  // The sets from earlier branches that lie in the part too.
  std::vector<const Sample*> samples_in(const Part& part, const Sample& fixed, Rates& rates) {
    while (static_cast<std::int64_t>(samples_.size()) > kSamplesKept) samples_.pop_front();
    std::vector<const Sample*> samples = {&fixed};
    for (const Sample& each : samples_) {
      const auto strays = [&](LocalId v) {
        return part[v] == (each.chosen[v] ? Side::kOut : Side::kIn);
      };
      if (count_of(comm_, where(part.size(), strays)) == 0) samples.push_back(&each);
    }
    // At first the rates are 0, which gives the set that the limits cut short.
    for (std::size_t count = 1; count <= samples.size() && steps_ > 0; ++count)
      rates = best_rates(samples, count, rates, lowest_, highest_);
    return samples;
  }

  void examine(Branch branch) {
    is_root_ = !branch.split;
    const Part part = branching_.part_of(branch);
    const Sample fixed = sample_of("prices", on_side(part, Side::kIn));
    std::vector<const Sample*> samples = samples_in(part, fixed, branch.note.rates);
    // At first the quicker methods bring the rates near the best, and no answer is below theirs.
    const Method last = run_.options.method;
    std::vector<Method> methods = {last};
    if (steps_ == 0 && last == Method::kAuto)
      methods.insert(methods.begin(), Method::kReduceAndPeel);
    if (steps_ == 0 && last != Method::kGreedy) methods.insert(methods.begin(), Method::kGreedy);
    Mask doubtful;
    bool is_loose = false;
    bool is_closed = false;
    bool goes_on = true;
    const auto try_method = [&](Method method) {
      const Relaxed relaxed = price(part, samples, fixed, branch.note, method);
      branch.bound = std::min(branch.bound, relaxed.bound());
      const auto signs = [](const Sample* each) {
        return std::tuple(each->excess[0] < 0, each->excess[0] > 0, each->excess[1] < 0,
                          each->excess[1] > 0);
      };
      const auto other = std::find_if(samples.begin(), samples.end(), [&](const Sample* each) {
        return signs(each) != signs(samples[0]);
      });
      const Mask& across = (other == samples.end() ? samples[0] : *other)->chosen;
      doubtful = combined(samples[0]->chosen, across, std::bit_xor());
      is_loose = Wide{2} * relaxed.priced.bound(relaxed.profit) < Wide{relaxed.bound()} + to_beat();
      const bool is_quick = !is_root_ || is_loose || method != Method::kAuto;
      is_closed = close(part, relaxed, doubtful, is_quick ? kRounds / 2 : kRounds);
      goes_on = !is_closed && run_.goes_on();
    };
    for (std::size_t i = 0; i < methods.size() && goes_on; ++i) {
      const auto step = [&] { try_method(methods[i]); };
      methods[i] == Method::kAuto ? step() : run_.with_grace(step);
    }
    if (is_closed) return audit("knapsack", part, {});
    if (!goes_on) return branching_.add(std::move(branch));
    if (is_loose && (!branch.note.is_patient || run_.monitor.deadline())) {
      branch.note.is_patient = true;
      return branching_.add(std::move(branch));
    }
    branch.note.is_patient = false;
    if (count_of(comm_, doubtful) == 0) doubtful = on_side(part, Side::kOpen);
    // Without an open vertex, the part's one set has been offered.
    if (count_of(comm_, doubtful) == 0) return;
    const Mask pivot = task_.very_least(doubtful, [&](LocalId v) {
      long double stake = std::abs(weights_[v]);
      for (const int i : {0, 1}) stake += std::abs(branch.note.rates[i] * task_.usage_of(v)[i]);
      return static_cast<double>(-stake);
    });
    branching_.split(branch, pivot, Side::kIn, /*keeps_all=*/true);
  }

  Run& run_;
  const Task& task_;
  Communicator& comm_;
  const Part& whole_;
  Weights weights_;
  // Below every set of the whole.
  Weight floor_;
  Usage most_{};
  Rates lowest_{};
  Rates highest_{};
  Branching<Note> branching_{task_, whole_, /*dives=*/true};
  std::deque<Sample> samples_;
  std::int64_t steps_ = 0;
  bool is_root_ = true;
};

}  // namespace

void search_within_limits(Run& run, const Task& task, const Part& part, Weights weights,
                          const Mask* start) {
  describe_whole(run, task);
  LimitedSolver(run, task, part, weights).solve(start);
}

}  // namespace disredu
