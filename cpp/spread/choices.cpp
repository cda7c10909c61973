#include "spread/choices.hpp"

#include <algorithm>
#include <numeric>

#include "spread/tuning.hpp"

namespace disredu {
namespace {

constexpr std::uint32_t kNoValue = ~std::uint32_t{0};
constexpr std::size_t kMostClauseWords = 1 << 21;
constexpr double kLargestBump = 1e100;

std::uint32_t first_shared(const Bits* a, const Bits* b, std::size_t words) {
  for (std::size_t i = 0; i < words; ++i) {
    if (const Bits both = a[i] & b[i]) return (64 * i) + lowest(both);
  }
  return kNoValue;
}

bool shares_value(const Bits* a, const Bits* b, std::size_t words) {
  Bits both = 0;
  for (std::size_t i = 0; i < words; ++i) both |= a[i] & b[i];
  return both != 0;
}

bool lies_within(const Bits* part, const Bits* whole, std::size_t words) {
  Bits outside = 0;
  for (std::size_t i = 0; i < words; ++i) outside |= part[i] & ~whole[i];
  return outside == 0;
}

Buffer<Bits> widened(const Buffer<Bits>& sets, std::size_t old_words, std::size_t words) {
  Buffer<Bits> wider(sets.size() / old_words * words, 0);
  for (std::size_t i = 0; i < sets.size() / old_words; ++i)
    std::copy_n(&sets[i * old_words], old_words, &wider[i * words]);
  return wider;
}

}  // namespace

Choices::Variable Choices::add_variable(Value values) {
  const auto v = static_cast<Variable>(tables_.size());
  domains_.resize(domains_.size() + words_, 0);
  for (Value value = 0; value < values; ++value) put_value(set(domains_, v), value, true);
  blamed_.resize(domains_.size(), 0);
  scratch_.resize(2 * words_);
  tables_.emplace_back();
  watches_.emplace_back();
  activity_.push_back(0);
  last_step_.push_back(kNone);
  latest_.push_back(kNone);
  is_queued_.push_back(0);
  is_involved_.push_back(0);
  touch(v);
  return v;
}

void Choices::add_tables(Variable a, Variable b) {
  tables_[a].push_back({b, static_cast<std::uint32_t>(tables_[b].size()), {}});
  tables_[b].push_back({a, static_cast<std::uint32_t>(tables_[a].size() - 1), {}});
}

std::uint32_t Choices::store(const std::vector<Literal>& literals) {
  const auto first = static_cast<std::uint32_t>(literal_variables_.size());
  for (const auto& [variable, values] : literals) {
    literal_variables_.push_back(variable);
    literal_values_.insert(literal_values_.end(), values, values + words_);
  }
  clauses_.push_back(
      {first, static_cast<std::uint32_t>(literals.size()), {first, first + 1}, clause_bump_});
  watch(clauses_.size() - 1);
  return clauses_.size() - 1;
}

void Choices::watch(std::uint32_t clause) {
  for (const std::uint32_t literal : clauses_[clause].watched) {
    const Bits* values = set(literal_values_, literal);
    watches_[literal_variables_[literal]].push_back({clause, first_shared(values, values, words_)});
  }
}

void Choices::add_clause(const std::vector<Literal>& literals) {
  if (literals.size() > 1) {
    given_ = store(literals) + 1;
  } else if (!narrow(literals[0].variable, literals[0].values, {})) {
    is_refuted_ = true;
  }
}

void Choices::forbid(Variable v, Value value) {
  std::copy_n(domain(v), words_, scratch_.begin());
  put_value(scratch_.data(), value, false);
  if (!narrow(v, scratch_.data(), {})) is_refuted_ = true;
}

void Choices::copy_value(Variable v, Value old_value, Value new_value) {
  const auto copy = [&](Bits* values) {
    put_value(values, new_value, has_value(values, old_value));
  };
  copy(set(domains_, v));
  for (std::size_t literal = 0; literal < literal_variables_.size(); ++literal) {
    if (literal_variables_[literal] == v) copy(set(literal_values_, literal));
  }
  work += static_cast<std::int64_t>(literal_variables_.size());
}

void Choices::widen(std::size_t words) {
  for (Buffer<Bits>* sets : {&domains_, &literal_values_, &blamed_, &scratch_})
    *sets = widened(*sets, words_, words);
  for (std::vector<Table>& own : tables_) {
    for (Table& table : own) table.rows = widened(table.rows, words_, words);
  }
  words_ = words;
}

void Choices::touch(Variable v) {
  for (const int queue : {0, 1}) {
    if ((is_queued_[v] & (1 << queue)) == 0) queues_[queue].push_back(v);
  }
  is_queued_[v] = 3;
}

// Returns false, and changes nothing, if no value would be left.
bool Choices::narrow(Variable v, const Bits* kept, Reason reason) {
  const std::size_t words = words_;
  Bits* own = set(domains_, v);
  if (lies_within(own, kept, words)) return true;
  if (!shares_value(own, kept, words)) return false;
  if (level() > 0) {
    taken_.resize(taken_.size() + words);
    Bits* taken = set(taken_, steps_.size());
    for (std::size_t i = 0; i < words; ++i) taken[i] = own[i] & ~kept[i];
    steps_.push_back({v, static_cast<std::uint32_t>(level()), last_step_[v], reason});
    last_step_[v] = steps_.size() - 1;
  }
  for (std::size_t i = 0; i < words; ++i) own[i] &= kept[i];
  touch(v);
  return true;
}

void Choices::decide(Variable v, const Bits* values) {
  levels_.push_back(steps_.size());
  narrow(v, values, {});
}

void Choices::go_back(std::size_t level) {
  if (level >= levels_.size()) return;
  for (; steps_.size() > levels_[level]; steps_.pop_back()) {
    const Step& step = steps_.back();
    Bits* own = set(domains_, step.variable);
    const Bits* taken = set(taken_, steps_.size() - 1);
    for (std::size_t i = 0, words = words_; i < words; ++i) own[i] |= taken[i];
    last_step_[step.variable] = step.previous;
  }
  taken_.resize(steps_.size() * words_);
  levels_.resize(level);
  for (std::vector<Variable>& queue : queues_) {
    for (const Variable v : queue) is_queued_[v] = 0;
    queue.clear();
  }
}

// These three return false at a dead end, and have then blamed the literals of a clause that fails.
bool Choices::check_clauses(Variable v) {
  const std::size_t words = words_;
  std::vector<Watch>& watches = watches_[v];
  const Bits* own = domain(v);
  work += static_cast<std::int64_t>(watches.size());
  for (std::size_t i = 0; i < watches.size();) {
    Watch& watch = watches[i++];
    if (has_value(own, watch.value)) continue;
    Clause& clause = clauses_[watch.clause];
    work += 16 + words;
    if (literal_variables_[clause.watched[0]] != v) std::swap(clause.watched[0], clause.watched[1]);
    const auto value_of = [&](std::uint32_t literal) {
      return first_shared(set(literal_values_, literal), domain(literal_variables_[literal]),
                          words);
    };
    if (const Value value = value_of(clause.watched[0]); value != kNoValue) {
      watch.value = value;
      continue;
    }
    const std::uint32_t other = clause.watched[1];
    if (lies_within(domain(literal_variables_[other]), set(literal_values_, other), words))
      continue;
    const std::uint32_t end = clause.first + clause.size;
    std::uint32_t literal = clause.first;
    Value value = kNoValue;
    while (literal < end && (literal == other || (value = value_of(literal)) == kNoValue))
      ++literal;
    work += (literal - clause.first) * words;
    if (literal < end) {
      clause.watched[0] = literal;
      watches_[literal_variables_[literal]].push_back({watch.clause, value});
      watches[--i] = watches.back();
      watches.pop_back();
    } else if (!narrow(literal_variables_[other], set(literal_values_, other), {watch.clause})) {
      clause.activity += clause_bump_;
      for (literal = clause.first; literal < end; ++literal)
        blame(literal_variables_[literal], set(literal_values_, literal));
      return false;
    }
  }
  return true;
}

// Takes the values from the other variable that agree with none of this one's. A value that agrees
// with one of them mostly agrees with many, so few are looked at.
bool Choices::check_table(Variable v, Table& table) {
  const std::size_t words = words_;
  const Bits* own = domain(v);
  const Bits* others = domain(table.other);
  Bits* mirrored = tables_[table.other][table.mirror].rows.data();
  Bits* kept = scratch_.data();
  const auto add = [&](Value support) {
    const Bits* row = set(table.rows, support);
    for (std::size_t i = 0; i < words; ++i) kept[i] |= row[i];
  };
  std::fill_n(kept, words, 0);
  kept[0] = 1;
  for (const Value support : table.supports) {
    if (has_value(own, support)) add(support);
  }
  std::size_t rows = table.supports.size();
  for (std::size_t i = 0; i < words; ++i) {
    for (Bits open = others[i] & ~kept[i]; open != 0; open &= (open - 1) & ~kept[i]) {
      const Value support =
          first_shared(mirrored + (((64 * i) + lowest(open)) * words), own, words);
      ++rows;
      if (support == kNoValue) continue;
      add(support);
      std::copy_backward(table.supports.begin(), table.supports.end() - 1, table.supports.end());
      table.supports[0] = support;
    }
  }
  work += rows * (4 + words);
  if (narrow(table.other, kept, {kNone, table.mirror})) return true;
  // The other's values are lost, or agree only with values that this variable has lost.
  const Table& mirror = tables_[table.other][table.mirror];
  blame_supports(mirror, others);
  for (std::uint32_t step = last_step_[table.other]; step != kNone; step = steps_[step].previous)
    blame(table.other, set(taken_, step));
  excuse(table.other, mirror, set(blamed_, table.other));
  find_latest(table.other, last_step_[table.other]);
  return false;
}

bool Choices::propagate() {
  while (true) {
    const int queue = queues_[0].empty() ? 1 : 0;
    if (queues_[queue].empty()) return true;
    const Variable v = queues_[queue].front();
    queues_[queue].erase(queues_[queue].begin());
    is_queued_[v] &= ~(1 << queue);
    if (queue == 0 && !check_clauses(v)) return false;
    if (queue == 0 || has_value(domain(v), 0)) continue;
    for (Table& table : tables_[v]) {
      if (!check_table(v, table)) return false;
    }
  }
}

void Choices::find_latest(Variable v, std::uint32_t from) {
  while (from != kNone && !shares_value(set(taken_, from), set(blamed_, v), words_))
    from = steps_[from].previous;
  latest_[v] = from;
}

// Adds values, all of which the variable has lost, to the clause that is being learnt.
void Choices::blame(Variable v, const Bits* values) {
  if (std::exchange(is_involved_[v], 1) == 0) involved_.push_back(v);
  Bits* own = set(blamed_, v);
  for (std::size_t i = 0, words = words_; i < words; ++i) own[i] |= values[i];
  find_latest(v, last_step_[v]);
  work += 8 * words_;
}

// Blames all that agrees with those values, which must be lost.
void Choices::blame_supports(const Table& table, const Bits* values) {
  const std::size_t words = words_;
  Bits* supports = set(scratch_, 0);
  std::fill_n(supports, words, 0);
  for_each_value(values, words, [&](Value value) {
    const Bits* row = &table.rows[value * words];
    for (std::size_t i = 0; i < words; ++i) supports[i] |= row[i];
    work += static_cast<std::int64_t>(words);
  });
  blame(table.other, supports);
}

// Among those values, drops the blamed ones that agree only with other blamed ones.
void Choices::excuse(Variable v, const Table& table, const Bits* among) {
  const std::size_t words = words_;
  Bits* own = set(blamed_, v);
  const Bits* others = set(blamed_, table.other);
  for (std::size_t i = 0; i < words; ++i) {
    for_each_bit(own[i] & among[i] & ~Bits{i == 0}, [&](int bit) {
      if (lies_within(&table.rows[((64 * i) + bit) * words], others, words)) own[i] &= ~only(bit);
      work += static_cast<std::int64_t>(words);
    });
  }
}

// Replaces the values that the variable's latest step took by the reason for that step.
void Choices::resolve(Variable v) {
  const std::size_t words = words_;
  const Step& step = steps_[latest_[v]];
  Bits* own = set(blamed_, v);
  if (step.reason.clause != kNone) {
    Clause& clause = clauses_[step.reason.clause];
    clause.activity += clause_bump_;
    for (std::uint32_t literal = clause.first; literal < clause.first + clause.size; ++literal) {
      const Bits* values = set(literal_values_, literal);
      if (literal_variables_[literal] != v) {
        blame(literal_variables_[literal], values);
      } else {
        for (std::size_t i = 0; i < words; ++i) own[i] &= values[i];
      }
    }
  } else {
    const Table& table = tables_[v][step.reason.table];
    Bits* lost = set(scratch_, 1);
    const Bits* taken = set(taken_, latest_[v]);
    for (std::size_t i = 0; i < words; ++i) {
      lost[i] = own[i] & taken[i];
      own[i] &= ~taken[i];
    }
    blame_supports(table, lost);
    excuse(v, table, own);
  }
  find_latest(v, step.previous);
}

// Drops the values whose reasons are in the clause already.
void Choices::shorten(Variable v) {
  const std::size_t words = words_;
  Bits* own = set(blamed_, v);
  for (std::uint32_t at = latest_[v]; at != kNone; at = steps_[at].previous) {
    const Bits* taken = set(taken_, at);
    if (!shares_value(taken, own, words)) continue;
    const Reason reason = steps_[at].reason;
    if (reason.table != kNone) {
      const Table& table = tables_[v][reason.table];
      if (latest_[table.other] != kNone) excuse(v, table, taken);
    } else if (reason.clause != kNone) {
      const Clause& clause = clauses_[reason.clause];
      const Bits* kept = nullptr;
      bool is_implied = true;
      for (std::uint32_t i = clause.first; is_implied && i < clause.first + clause.size; ++i) {
        const Variable other = literal_variables_[i];
        if (other == v) kept = set(literal_values_, i);
        is_implied = other == v || lies_within(set(literal_values_, i), set(blamed_, other), words);
      }
      for (std::size_t i = 0; is_implied && i < words; ++i) own[i] &= kept[i];
    }
  }
  find_latest(v, latest_[v]);
}

void Choices::learn() {
  // kNone + 1 is 0, so a variable that lost its values before any decision comes last.
  const auto is_later = [&](Variable a, Variable b) { return latest_[a] + 1 > latest_[b] + 1; };
  const auto level_of = [&](std::size_t i) {
    return i < involved_.size() && latest_[involved_[i]] != kNone
               ? steps_[latest_[involved_[i]]].level
               : 0;
  };
  const auto find_two_latest = [&] {
    for (std::size_t i = 0; i < 2 && i < involved_.size(); ++i)
      std::iter_swap(involved_.begin() + i,
                     std::min_element(involved_.begin() + i, involved_.end(), is_later));
  };
  for (find_two_latest(); level_of(0) > 0 && level_of(0) == level_of(1); find_two_latest())
    resolve(involved_[0]);
  if (level_of(0) == 0) {
    is_refuted_ = true;
    return;
  }
  for (std::size_t i = 1; i < involved_.size(); ++i) shorten(involved_[i]);
  find_two_latest();
  std::vector<Literal> literals;
  for (const Variable v : involved_) {
    if (latest_[v] == kNone) continue;
    literals.push_back({v, set(blamed_, v)});
    activity_[v] += bump_;
  }
  go_back(level_of(1));
  narrow(literals[0].variable, literals[0].values, {literals.size() > 1 ? store(literals) : kNone});
  for (const Variable v : involved_) {
    std::fill_n(set(blamed_, v), words_, 0);
    is_involved_[v] = 0;
    latest_[v] = kNone;
  }
  involved_.clear();

  bump_ /= tuning::tiles::kActivityDecay;
  clause_bump_ /= tuning::tiles::kClauseDecay;
  if (bump_ > kLargestBump) {
    for (double& each : activity_) each /= bump_;
    bump_ = 1;
  }
}

void Choices::settle() {
  while (!is_refuted_ && !propagate()) {
    ++dead_ends_;
    learn();
  }
}

void Choices::forget(std::size_t kept) {
  if (literal_values_.size() > kMostClauseWords)
    kept = std::min(kept, (clauses_.size() - given_) / 4);
  if (clauses_.size() - given_ <= 2 * kept) return;
  std::vector<double> activities;
  for (std::size_t i = given_; i < clauses_.size(); ++i) activities.push_back(clauses_[i].activity);
  std::nth_element(activities.begin(), activities.end() - kept - 1, activities.end());
  const double too_low = activities.end()[-1 - static_cast<std::ptrdiff_t>(kept)];
  std::size_t clauses = 0;
  std::uint32_t literals = 0;
  for (std::vector<Watch>& own : watches_) own.clear();
  for (std::size_t i = 0; i < clauses_.size(); ++i) {
    Clause clause = clauses_[i];
    if (i >= given_ && clause.activity <= too_low) continue;
    if (const std::uint32_t shift = clause.first - literals; shift > 0) {
      std::copy_n(&literal_variables_[clause.first], clause.size, &literal_variables_[literals]);
      std::copy_n(set(literal_values_, clause.first), clause.size * words_,
                  set(literal_values_, literals));
      for (std::uint32_t* index : {&clause.first, &clause.watched[0], &clause.watched[1]})
        *index -= shift;
    }
    literals += clause.size;
    clause.activity /= clause_bump_;
    clauses_[clauses] = clause;
    watch(clauses++);
  }
  clause_bump_ = 1;
  clauses_.resize(clauses);
  literal_variables_.resize(literals);
  literal_values_.resize(literals * words_);
  work += static_cast<std::int64_t>(literal_values_.size());
}

}  // namespace disredu
