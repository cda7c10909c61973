#include "exact/clause_learning.hpp"

#include <algorithm>
#include <cmath>

#include "exact/tuning.hpp"

namespace disredu {
namespace {

constexpr int kDeepestImplication = 24;
constexpr std::uint8_t kImplied = 1;
constexpr std::uint8_t kNotImplied = 2;

std::vector<double> first_activities(const Formula& formula, Random& random) {
  std::vector<double> activities(formula.variables(), 0);
  for (const Clause& clause : formula.clauses()) {
    for (const Literal literal : clause) activities[literal / 2] += 1e-3 * random.unit();
  }
  return activities;
}

}  // namespace

ClauseLearning::ClauseLearning(const Formula& formula, Random& random)
    : watches_(2 * formula.variables()),
      truths_(watches_.size(), 0),
      phases_(formula.variables()),
      levels_(formula.variables()),
      reasons_(formula.variables()),
      order_(first_activities(formula, random)),
      marks_(formula.variables(), 0) {
  for (std::uint8_t& phase : phases_) phase = random.below(2);
  for (const Clause& clause : formula.clauses()) {
    if (clause.size() > 1) {
      store(clause, 0);
    } else if (clause.empty() || truths_[clause[0]] < 0) {
      answer_ = Answer::kUnsatisfiable;
    } else if (truths_[clause[0]] == 0) {
      assign(clause[0], kNone);
    }
  }
}

ClauseLearning::Reference ClauseLearning::store(const Clause& clause, std::uint32_t glue) {
  const auto place = static_cast<Reference>(arena_.size());
  arena_.insert(arena_.end(), {static_cast<std::uint32_t>(clause.size()), glue});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  watches_[clause[0]].push_back({place, clause[1]});
  watches_[clause[1]].push_back({place, clause[0]});
  return place;
}

void ClauseLearning::assign(Literal literal, Reference reason) {
  expect(truths_[literal] == 0, "a variable is on the trail twice");
  truths_[literal] = 1;
  truths_[literal ^ 1] = -1;
  phases_[literal / 2] = 1 - (literal % 2);
  levels_[literal / 2] = level_starts_.size();
  reasons_[literal / 2] = reason;
  trail_.push_back(literal);
}

ClauseLearning::Reference ClauseLearning::propagate_false(Literal literal) {
  std::vector<Watch>& watches = watches_[literal];
  const std::int8_t* truths = truths_.data();
  Reference conflict = kNone;
  auto kept = watches.begin();
  work_ += static_cast<std::int64_t>(8 + (2 * watches.size()));
  for (Watch watch : watches) {
    if (conflict == kNone && truths[watch.blocker] <= 0) {
      Literal* clause = literals(watch.clause);
      Literal* const end = clause + arena_[watch.clause];
      watch.blocker = clause[0] ^= clause[1] ^ literal;
      clause[1] = literal;
      if (truths[clause[0]] <= 0) {
        Literal* other = std::find_if(clause + 2, end, [&](Literal l) { return truths[l] >= 0; });
        if (other != end) {
          std::swap(clause[1], *other);
          watches_[clause[1]].push_back(watch);
          continue;
        }
        if (truths[clause[0]] < 0) conflict = watch.clause;
        if (truths[clause[0]] == 0) assign(clause[0], watch.clause);
      }
    }
    *kept++ = watch;
  }
  watches.erase(kept, watches.end());
  return conflict;
}

ClauseLearning::Reference ClauseLearning::propagate() {
  Reference conflict = kNone;
  while (conflict == kNone && propagated_ < trail_.size())
    conflict = propagate_false(trail_[propagated_++] ^ 1);
  return conflict;
}

void ClauseLearning::backtrack(std::size_t level) {
  if (level >= level_starts_.size()) return;
  for (; trail_.size() > level_starts_[level]; trail_.pop_back()) {
    truths_[trail_.back()] = truths_[trail_.back() ^ 1] = 0;
    order_.insert(trail_.back() / 2);
    work_ += 8;
  }
  level_starts_.resize(level);
  propagated_ = trail_.size();
}

// Whether the false literal follows from the others of the clause that is being learnt.
bool ClauseLearning::is_implied(Literal literal, int depth) {
  const std::uint32_t variable = literal / 2;
  if (levels_[variable] == 0 || (depth > 0 && marks_[variable] == kImplied)) return true;
  const Reference reason = reasons_[variable];
  if (reason == kNone || marks_[variable] == kNotImplied || depth > kDeepestImplication)
    return false;
  work_ += 8;
  const bool follows = std::all_of(literals(reason) + 1, literals(reason) + arena_[reason],
                                   [&](Literal l) { return is_implied(l, depth + 1); });
  if (depth > 0) {
    marks_[variable] = follows ? kImplied : kNotImplied;
    marked_.push_back(variable);
  }
  return follows;
}

// Resolves until one literal of the last level is left, which comes first.
void ClauseLearning::analyse(Reference conflict) {
  learnt_.assign(1, 0);
  expect(!level_starts_.empty(), "a conflict that needs no decision is being analysed");
  std::size_t place = trail_.size();
  std::size_t open = 0;
  for (std::size_t skipped = 0;; skipped = 1) {
    for (std::size_t i = skipped; i < arena_[conflict]; ++i) {
      const Literal literal = literals(conflict)[i];
      if (marks_[literal / 2] != 0 || levels_[literal / 2] == 0) continue;
      marks_[literal / 2] = kImplied;
      marked_.push_back(literal / 2);
      order_.bump(literal / 2);
      work_ += 12;
      if (levels_[literal / 2] == level_starts_.size()) {
        ++open;
      } else {
        learnt_.push_back(literal);
      }
    }
    while (marks_[trail_[--place] / 2] == 0) {
    }
    if (--open == 0) break;
    conflict = reasons_[trail_[place] / 2];
  }
  learnt_[0] = trail_[place] ^ 1;
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(),
                               [&](Literal l) { return is_implied(l, 0); }),
                learnt_.end());
  for (const std::uint32_t variable : marked_) marks_[variable] = 0;
  marked_.clear();
}

void ClauseLearning::learn(Reference conflict) {
  ++conflicts_;
  analyse(conflict);
  order_.decay();
  const auto level_of = [&](Literal literal) { return levels_[literal / 2]; };
  std::sort(learnt_.begin() + 1, learnt_.end(), [&](Literal a, Literal b) {
    return std::pair(level_of(a), a) > std::pair(level_of(b), b);
  });
  std::uint32_t glue = 1;
  for (std::size_t i = 1; i < learnt_.size(); ++i)
    glue += level_of(learnt_[i]) != level_of(learnt_[i - 1]) ? 1 : 0;
  backtrack(learnt_.size() > 1 ? level_of(learnt_[1]) : 0);
  assign(learnt_[0], learnt_.size() > 1 ? store(learnt_, glue) : kNone);
}

bool ClauseLearning::decide() {
  while (!order_.empty()) {
    const std::uint32_t variable = order_.pop();
    work_ += 16;
    if (truths_[2 * variable] != 0) continue;
    level_starts_.push_back(trail_.size());
    assign((2 * variable) + 1 - phases_[variable], kNone);
    return true;
  }
  return false;
}

// Keeps the better half of the learnt clauses. At level 0, no reason is ever read.
void ClauseLearning::forget() {
  backtrack(0);
  const std::vector<std::uint32_t> old = std::exchange(arena_, {});
  std::vector<Reference> clauses;
  for (Reference clause = 0; clause < old.size(); clause += 2 + old[clause])
    clauses.push_back(clause);
  std::sort(clauses.begin(), clauses.end(), [&](Reference a, Reference b) {
    return std::pair(old[a + 1], b) < std::pair(old[b + 1], a);
  });
  const auto lasting = std::count_if(clauses.begin(), clauses.end(), [&](Reference c) {
    return old[c + 1] <= tuning::covers::kLastingGlue;
  });
  clauses.resize((clauses.size() + lasting) / 2);
  std::sort(clauses.begin(), clauses.end());
  for (std::vector<Watch>& watches : watches_) watches.clear();
  for (const Reference clause : clauses) {
    learnt_.assign(&old[clause + 2], &old[clause + 2] + old[clause]);
    store(learnt_, old[clause + 1]);
  }
  propagated_ = 0;
  work_ += 2 * static_cast<std::int64_t>(old.size());
  next_forgetting_ = conflicts_ + tuning::covers::kLeastForgettingInterval +
                     std::llround(tuning::covers::kConflictsPerForgetting * std::sqrt(conflicts_));
}

ClauseLearning::Answer ClauseLearning::advance(std::int64_t& work) {
  for (work_ = 0; work_ < work && answer_ == Answer::kOpen; ++work_) {
    if (const Reference conflict = propagate(); conflict != kNone) {
      if (level_starts_.empty()) {
        answer_ = Answer::kUnsatisfiable;
      } else {
        learn(conflict);
      }
    } else if (conflicts_ > next_forgetting_) {
      forget();
    } else if (conflicts_ > next_restart_) {
      backtrack(0);
      // The runs are as long as 1, 2, 1, 4, 1, 2, 1, 8 and so on.
      ++restarts_;
      next_restart_ =
          conflicts_ + (tuning::covers::kConflictsPerRestart * (restarts_ & -restarts_));
    } else if (!decide()) {
      answer_ = Answer::kSatisfied;
    }
  }
  work -= work_;
  return answer_;
}

}  // namespace disredu
