#pragma once

#include <array>
#include <vector>

#include "base/bits.hpp"
#include "base/buffer.hpp"

namespace disredu {

// Variables that each take one of many values, under tables of the pairs of values that agree and
// under clauses. A literal says that a variable's value lies in a set, and a set is `words()`
// words. From each dead end it learns a clause, whose sets are as small as the tables allow.
class Choices {
 public:
  using Variable = std::uint32_t;
  using Value = std::uint32_t;
  struct Literal {
    Variable variable;
    const Bits* values;
  };

  explicit Choices(std::size_t words) : words_(words) {}

  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] const Bits* domain(Variable v) const { return &domains_[v * words_]; }
  [[nodiscard]] double activity(Variable v) const { return activity_[v]; }
  [[nodiscard]] std::size_t level() const { return levels_.size(); }
  [[nodiscard]] bool is_refuted() const { return is_refuted_; }
  [[nodiscard]] std::int64_t dead_ends() const { return dead_ends_; }

  // These change the problem, and require level 0.
  Variable add_variable(Value values);
  void add_clause(const std::vector<Literal>& literals);
  void forbid(Variable v, Value value);
  // The new value is wherever the old one is, in the domain and in all clauses.
  void copy_value(Variable v, Value old_value, Value new_value);
  void widen(std::size_t words);

  // Row a has the values of `other` that agree with the value a. Value 0 must agree with all.
  struct Table {
    Variable other;
    // Its place among the other's tables.
    std::uint32_t mirror;
    Buffer<Bits> rows;
    // Values that lately agreed with many of the other's.
    std::array<Value, 4> supports{};
  };
  void add_tables(Variable a, Variable b);
  // The caller fills them in. It may clear bits at level 0, and then calls touch().
  std::vector<Table>& tables(Variable v) { return tables_[v]; }
  void touch(Variable v);

  // Draws all conclusions. At a dead end it learns, goes back, and draws them again.
  void settle();
  // Opens a level. The set must hold some of the variable's values, but not all.
  void decide(Variable v, const Bits* values);
  void go_back(std::size_t level);
  // Requires level 0. Keeps that many learnt clauses, once there are twice as many.
  void forget(std::size_t kept);

  // In words read.
  std::int64_t work = 0;

 private:
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};
  struct Clause {
    std::uint32_t first;
    std::uint32_t size;
    // The literals that are watched, counted from the first of all clauses.
    std::array<std::uint32_t, 2> watched;
    double activity;
  };
  // While the variable has this value, the clause's literal on it can hold.
  struct Watch {
    std::uint32_t clause;
    Value value;
  };
  // A clause, or a table of the variable, or neither for a decision.
  struct Reason {
    std::uint32_t clause = kNone;
    std::uint32_t table = kNone;
  };
  // Some values were taken from a variable. They stand in `taken_`.
  struct Step {
    Variable variable;
    std::uint32_t level;
    std::uint32_t previous;
    Reason reason;
  };

  Bits* set(Buffer<Bits>& sets, std::size_t index) const { return &sets[index * words_]; }
  bool narrow(Variable v, const Bits* kept, Reason reason);
  bool propagate();
  bool check_clauses(Variable v);
  bool check_table(Variable v, Table& table);
  void blame(Variable v, const Bits* values);
  void find_latest(Variable v, std::uint32_t from);
  void blame_supports(const Table& table, const Bits* values);
  void excuse(Variable v, const Table& table, const Bits* among);
  void resolve(Variable v);
  void shorten(Variable v);
  void learn();
  std::uint32_t store(const std::vector<Literal>& literals);
  void watch(std::uint32_t clause);

  std::size_t words_;
  Buffer<Bits> domains_;
  std::vector<std::vector<Table>> tables_;
  std::vector<double> activity_;
  double bump_ = 1;
  double clause_bump_ = 1;

  std::vector<Clause> clauses_;
  std::size_t given_ = 0;
  std::vector<Variable> literal_variables_;
  Buffer<Bits> literal_values_;
  std::vector<std::vector<Watch>> watches_;

  std::vector<Step> steps_;
  Buffer<Bits> taken_;
  std::vector<std::uint32_t> last_step_;
  std::vector<std::uint32_t> levels_;
  // The variables whose clauses, and whose tables, are still to be checked.
  std::array<std::vector<Variable>, 2> queues_;
  std::vector<std::uint8_t> is_queued_;

  // The clause that is being learnt, and for each variable the latest step that took one of its
  // set.
  Buffer<Bits> blamed_;
  std::vector<std::uint32_t> latest_;
  std::vector<Variable> involved_;
  std::vector<std::uint8_t> is_involved_;
  Buffer<Bits> scratch_;
  std::int64_t dead_ends_ = 0;
  bool is_refuted_ = false;
};

inline bool has_value(const Bits* set, std::size_t value) {
  return (set[value / 64] & only(value % 64)) != 0;
}

inline void put_value(Bits* set, std::size_t value, bool is_in) {
  set[value / 64] = (set[value / 64] & ~only(value % 64)) | (Bits{is_in} << (value % 64));
}

template <class Visit>
void for_each_value(const Bits* set, std::size_t words, Visit&& visit) {
  for (std::size_t i = 0; i < words; ++i)
    for_each_bit(set[i], [&](int bit) { visit(static_cast<Choices::Value>((64 * i) + bit)); });
}

}  // namespace disredu
