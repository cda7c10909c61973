// Lawler's scheme splits the sets that are not yet known into parts, and solves those. The k-th set
// is proved to be k-th best once no part can hold a better one. On a small graph with no limits, a
// tree lists the sets too, in turns with that.
#include <map>
#include <set>

#include "exact/enumeration.hpp"
#include "model/best.hpp"
#include "model/branching.hpp"
#include "model/ties.hpp"
#include "model/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::several;

class Ranking {
 public:
  Ranking(Run& run, const Task& task, const Request& request)
      : run_(run),
        task_(task),
        comm_(run.comm),
        request_(request),
        objective_(objective_of(task, task.root)),
        weights_(request.threshold ? Buffer<Weight>(task.weights.begin(), task.weights.end())
                                   : weights_of(task.root, objective_)) {}

  void search() {
    run_.monitor.enter(Phase::kExact);
    open_listing();
    branching_.add({kMaxWeightSum, {}});
    // Any sets will do, so the cheapest way comes first.
    if (request_.threshold) {
      run_.set_budget(budget_of_steps(run_, task_));
      list_sets();
      if (!goes_on()) return;
    }
    const auto is_enough = [&](Weight weight, Weight bound) {
      return request_.threshold && (weight > bar() || bound <= bar());
    };
    const bool is_one = request_.count == 1;
    const double before = run_.spent();
    is_first_optimal_ = find_best(run_, task_, request_, is_one ? 1 : kFirstShare, is_enough);
    run_.monitor.enter(Phase::kExact);
    run_.set_budget(budget_of_steps(run_, task_));
    solved_ = run_.spent() - before;
    Branch whole = branching_.take();
    if (request_.threshold || !task_.model.priority || run_.bound() == kNoSet)
      whole.bound = run_.bound();
    if (run_.weight() == kNoSet) return whole.bound > kNoSet ? branching_.add(whole) : void();
    first_ = run_.best();
    if (is_first_optimal_ && !task_.model.bracket_weights && !request_.threshold)
      whole.bound = task_.weight_of(first_, span_of(weights_));
    if (run_.monitor.deadline()) {
      const double started = run_.monitor.seconds();
      static_cast<void>(task_.blocked_by(first_));
      seconds_per_turn_ = kPassesPerTurn * slowest(comm_, run_.monitor.seconds() - started);
      run_.monitor.reserve(seconds_per_turn_);
    }
    note(task_.may_need_any_vertex ? made_maximal(first_) : first_);
    suggest(first_);
    divide(whole, task_.root, first_, first_);
    if (is_one && !request_.threshold) return;
    list_sets();
    if (goes_on()) add_neighbouring_sets();
    while (goes_on()) {
      examine(branching_.take());
      list_sets();
    }
  }

  void conclude(Outcome& outcome) {
    Weight rest = std::max(branching_.bound(), dropped_);
    outcome.is_exhausted = request_.threshold ? rest <= bar() : branching_.bound() <= bar();
    const Weight unseen = std::max(branching_.bound(), request_.threshold.value_or(kNoSet));
    if ((request_.threshold || !task_.model.priority) && unseen < kMaxWeightSum)
      run_.tighten("enumeration", unseen);
    for (auto& [key, answer] : known_) {
      const auto least = [&](LocalId v) { return objective_(v).first; };
      const bool is_exact = !task_.model.bracket_weights && !task_.model.priority;
      answer.is_rank_proved = request_.threshold ? is_exact && answer.weight >= rest
                                                 : task_.total(answer.chosen, least) >= rest;
      rest = std::max(rest, std::get<0>(key));
      outcome.answers.push_back(std::move(answer));
    }
    std::reverse(outcome.answers.begin(), outcome.answers.end());
    bool is_top = true;
    for (Answer& answer : outcome.answers) {
      const bool is_first = is_first_optimal_ && !(request_.threshold && task_.model.priority) &&
                            !comm_.any(answer.chosen != first_);
      answer.is_rank_proved = answer.is_rank_proved || is_first;
      is_top = is_top && task_.weight_of(answer.chosen, span_of(weights_)) ==
                             std::get<0>(known_.rbegin()->first);
      answer.is_optimal =
          is_first || (is_top && answer.is_rank_proved && outcome.answers[0].is_rank_proved);
      answer.chosen = task_.flipped(std::move(answer.chosen));
    }
  }

 private:
  struct NoNote {};
  using Branch = Branching<NoNote>::Branch;
  // The figure that the search goes by, the priority, and the negated serial number.
  using Key = std::tuple<Weight, Weight, std::int64_t>;

  [[nodiscard]] bool is_full() const { return known_.size() == request_.count; }
  // Only a set above this is of interest.
  [[nodiscard]] Weight bar() const {
    return request_.threshold.value_or(is_full() ? std::get<0>(known_.begin()->first) : kNoSet);
  }

  bool goes_on() {
    if (branching_.bound() <= bar() || (request_.threshold && is_full())) return false;
    // A list of the best stays short only if a whole budget has added nothing to it.
    if (!request_.threshold && !is_full() && run_.left() <= 0 &&
        std::exchange(renewed_at_, known_.size()) < known_.size())
      run_.set_budget(budget_of_steps(run_, task_));
    return run_.has_effort_left();
  }

  // Takes a set to which nothing can be added.
  void note(const Mask& chosen) {
    const Weight value = task_.weight_of(chosen, span_of(weights_));
    // Two sums of 64 random bits for each vertex tell the sets apart.
    std::array<std::uint64_t, 2> digest{};
    for (const LocalId v : those_in(chosen)) {
      for (const int i : {0, 1}) digest[i] += mix(mix(comm_.rank(), v), i);
    }
    const auto shares = comm_.all_gather(std::exchange(digest, {}));
    for (const auto& share : shares) digest = {digest[0] + share[0], digest[1] + share[1]};
    if (value <= request_.threshold.value_or(kNoSet) || !seen_.insert(digest).second) return;
    Answer answer = {{chosen, task_.weight_of(chosen, task_.weights)}, false, false, admitted_};
    if (answer.weight > run_.weight()) run_.offer("enumeration", answer);
    if (is_full() && (request_.threshold || value <= bar())) {
      dropped_ = std::max(dropped_, value);
      return;
    }
    if (request_.admits && !request_.admits(task_.flipped(chosen))) return;
    const Weight priority =
        task_.total(chosen, [&](LocalId v) { return task_.priority_of(v).second; });
    known_.emplace(Key{value, priority, -static_cast<std::int64_t>(admitted_++)},
                   std::move(answer));
    if (known_.size() > request_.count)
      dropped_ = std::max(dropped_, std::get<0>(known_.extract(known_.begin()).key()));
    run_.monitor.reserve(seconds_per_turn_ +
                         (kSecondsPerAnswer * static_cast<double>(known_.size())));
  }

  // Drops the vertices that are not welcome and that the limits can do without. Then fills up.
  Mask made_maximal(Mask chosen) {
    while (true) {
      chosen = task_.filled(run_, task_.root, span_of(weights_), std::move(chosen));
      const Usage excess = task_.excess_of(chosen);
      const Mask is_spare = where(task_.size(), [&](LocalId v) {
        const Usage own = task_.usage_of(v);
        return chosen[v] && task_.root[v] == Side::kOpen && !task_.is_welcome(v) &&
               task_.fits(excess + Usage{-own[0], -own[1]});
      });
      if (count_of(comm_, is_spare) == 0) return chosen;
      Mask fewer = chosen;
      for (const LocalId v :
           those_in(task_.very_least(is_spare, [&](LocalId u) { return weights_[u]; })))
        fewer[v] = 0;
      if (!task_.is_within_limits(fewer)) return chosen;
      chosen = std::move(fewer);
    }
  }

  // Queues the maximal sets of a part but `chosen`, which is maximal within the part.
  void divide(const Branch& branch, const Part& part, const Mask& chosen, const Mask& maximal) {
    const LocalId size = task_.size();
    if (branch.bound <= bar()) return;
    // A maximal set without a vertex for which there is always room holds a rival of it.
    const Usage fullest = task_.excess_of(where(size, [&](LocalId v) {
      return part[v] == Side::kIn || (part[v] == Side::kOpen && !task_.model.wants_cover);
    }));
    const Mask is_missed = where(size, [&](LocalId v) {
      return maximal[v] && part[v] == Side::kOut && !task_.is_size_exact &&
             !task_.model.can_afford &&
             (task_.model.wants_cover ? !task_.has_limits
                                      : task_.fits(fullest + task_.usage_of(v)));
    });
    const bool has_missed = count_of(comm_, is_missed) > 0;
    const Mask pivots =
        has_missed ? task_.blocked_by(task_.very_least(is_missed, [](LocalId) { return 0; }))
                   : chosen;
    branching_.split(branch,
                     where(size, [&](LocalId v) { return pivots[v] && part[v] == Side::kOpen; }),
                     has_missed ? Side::kOut : Side::kIn, /*keeps_all=*/false);
  }

  Solution solve(const Part& part, const Mask* start, double share) {
    Effort effort = {std::max(share * run_.left(), run_.monitor.deadline() ? 0 : kLeastWork)};
    effort.is_enough = [&](Weight weight, Weight bound) {
      return bound <= bar() || (request_.threshold && weight > bar());
    };
    if (start != nullptr && request_.threshold) effort.method = Method::kGreedy;
    const double before = run_.spent();
    Solution solution = task_.solve(run_, part, span_of(weights_), start, effort);
    run_.take_stock();
    solved_ += run_.spent() - before;
    return solution;
  }

  void examine(Branch branch) {
    const Part part = branching_.part_of(branch);
    const Solution found = solve(part, nullptr, kPartShare);
    const auto most = [&](LocalId v) {
      return part[v] == Side::kIn ? weights_[v] : std::max<Weight>(weights_[v], 0);
    };
    const Mask possible = where(part.size(), [&](LocalId v) { return part[v] != Side::kOut; });
    branch.bound = std::min(branch.bound,
                            found.upper_bound ? *found.upper_bound : task_.total(possible, most));
    if (found.weight > kNoSet) {
      const Mask maximal = made_maximal(found.chosen);
      note(maximal);
      suggest(maximal);
      return divide(branch, part, found.chosen, maximal);
    }
    // No set was found within the limits. Smaller parts are easier.
    const Mask pivot =
        task_.very_least(on_side(part, Side::kOpen), [&](LocalId v) { return -weights_[v]; });
    if (branch.bound > bar() && count_of(comm_, pivot) > 0)
      branching_.split(branch, pivot, Side::kIn, /*keeps_all=*/true);
  }

  // The first set with one more vertex, and open around that and some others.
  [[nodiscard]] Part part_beside(const Mask& one, const Mask& others) const {
    const Mask is_rival = task_.blocked_by(one);
    Part part = task_.root;
    if (task_.rivalry.is_sparse) {
      part = task_.inside_of(combined(task_.around(one, first_), others, std::bit_or()), first_);
    } else {
      // A few hops would pass over too many conflicts, so only what is set free is open.
      for (const LocalId v : those_in(combined(first_, others, std::greater())))
        part[v] = Side::kIn;
    }
    for (const LocalId v : those_in(is_rival)) part[v] = Side::kOut;
    for (const LocalId v : those_in(one)) part[v] = Side::kIn;
    return task_.rivalry.is_sparse ? part : task_.settled(std::move(part));
  }

  // On a graph too large for the proof, these are good: each forces one more vertex into the first
  // set, and solves around it.
  void add_neighbouring_sets() {
    const LocalId size = task_.size();
    Buffer<Weight> losses(size);
    for (LocalId v = 0; v < size; ++v) losses[v] = first_[v] ? std::max<Weight>(weights_[v], 0) : 0;
    if (!run_.attempt([&] { losses = task_.rivalry.sums(comm_, losses); })) return;
    Mask is_untried = where(size, [&](LocalId v) {
      return !first_[v] && task_.root[v] == Side::kOpen && task_.is_welcome(v);
    });
    // Under limits, these may have to make room.
    const Mask lightest = task_.least(first_, task_.has_limits ? kMakingRoom : 0, [&](LocalId v) {
      return static_cast<double>(weights_[v]) /
             static_cast<double>(1 + std::abs(task_.usage_of(v)[1]));
    });
    for (std::size_t tries = 0;
         tries / 2 < request_.count && goes_on() && count_of(comm_, is_untried) > 0; ++tries) {
      const Mask one = task_.very_least(
          is_untried, [&](LocalId v) { return static_cast<double>(losses[v] - weights_[v]); });
      const Part part = part_beside(one, lightest);
      for (const LocalId v : those_in(one)) is_untried[v] = 0;
      const Solution found = solve(part, &first_, kPartShare / static_cast<double>(request_.count));
      if (found.weight == kNoSet) continue;
      note(made_maximal(found.chosen));
      list_sets();
      for (const LocalId v : those_in(found.chosen)) is_untried[v] = 0;
    }
  }

  // The first rank lists the sets of the open vertices.
  void open_listing() {
    const Mask is_open = on_side(task_.root, Side::kOpen);
    if (task_.has_limits || (request_.count == 1 && !request_.threshold) ||
        count_of(comm_, is_open) > kMostListed)
      return;
    excerpt_.emplace(task_, is_open, span_of(weights_));
    if (comm_.rank() > 0) return;
    listing_ = Enumeration::of(excerpt_->graph().rows(), std::max<Weight>(bar(), -1),
                               request_.threshold ? 0 : request_.count);
  }

  void suggest(const Mask& chosen) {
    if (!excerpt_) return;
    const Buffer<LocalId> members =
        those_in(excerpt_->gather([&](LocalId v) { return chosen[v]; }));
    if (listing_) listing_->suggest({members.begin(), members.end()});
  }

  // Gives the listing the turns that are due.
  void list_sets() {
    while (excerpt_ && listed_ < kListingAhead + (kListingPerSolving * solved_) && goes_on()) {
      Buffer<LocalId> sets;
      const std::size_t wanted = request_.threshold ? request_.count - known_.size() : SIZE_MAX;
      for (const std::vector<LocalId>& set :
           listing_ ? listing_->advance(kWorkPerTurn, wanted) : Enumeration::Sets()) {
        sets.insert(sets.end(), set.begin(), set.end());
        sets.push_back(kNoVertex);
      }
      sets = comm_.join_on_all(std::move(sets));
      comm_.count_work(kWorkPerTurn);
      listed_ += static_cast<double>(kWorkPerTurn);
      for (const LocalId* first = sets.data(); first != sets.data() + sets.size();) {
        const LocalId* last = std::find(first, std::as_const(sets).data() + sets.size(), kNoVertex);
        note(excerpt_->with(on_side(task_.root, Side::kIn), {first, last}));
        first = last + 1;
        if (first != sets.data() + sets.size() && run_.should_stop()) return;
      }
      if (!comm_.any(listing_ && listing_->is_finished())) continue;
      // It has passed over the sets that tie with the last.
      if (is_full() && !request_.threshold) dropped_ = std::max(dropped_, bar());
      branching_.clear();
    }
  }

  Run& run_;
  const Task& task_;
  Communicator& comm_;
  const Request& request_;
  Objective objective_;
  Buffer<Weight> weights_;
  Branching<NoNote> branching_{task_, task_.root, /*dives=*/false};
  Mask first_;
  bool is_first_optimal_ = false;
  // What a turn takes that cannot be cut short.
  double seconds_per_turn_ = 0;

  // The best sets so far, the worst first.
  std::map<Key, Answer> known_;
  std::set<std::array<std::uint64_t, 2>> seen_;
  std::size_t admitted_ = 0;
  std::size_t renewed_at_ = 0;
  // On the sets that were found, but had no place in the list.
  Weight dropped_ = kNoSet;

  std::optional<Excerpt> excerpt_;
  std::unique_ptr<Enumeration> listing_;
  // The work of each way so far.
  double listed_ = 0;
  double solved_ = 0;
};

}  // namespace

void find_several(Run& run, const Task& task, const Request& request, Outcome& outcome) {
  Ranking ranking(run, task, request);
  ranking.search();
  ranking.conclude(outcome);
}

}  // namespace disredu
