#pragma once

#include "base/random.hpp"
#include "exact/activity_heap.hpp"
#include "exact/formula.hpp"

namespace disredu {

// Decides a formula by conflict-driven clause learning.
class ClauseLearning {
 public:
  enum class Answer : std::uint8_t { kOpen, kSatisfied, kUnsatisfiable };

  ClauseLearning(const Formula& formula, Random& random);

  // Spends from `work`.
  Answer advance(std::int64_t& work);
  // Once it is satisfied.
  [[nodiscard]] const Mask& values() const { return phases_; }

 private:
  // A clause in the solver is its size, the number of levels that it spanned when learnt (0 for the
  // formula's own), and its literals. The first two are watched.
  using Reference = std::uint32_t;
  static constexpr Reference kNone = UINT32_MAX;

  struct Watch {
    Reference clause;
    // If this is true, the clause need not be read.
    Literal blocker;
  };

  Literal* literals(Reference clause) { return &arena_[clause + 2]; }
  Reference store(const Clause& clause, std::uint32_t glue);
  void assign(Literal literal, Reference reason);
  Reference propagate();
  Reference propagate_false(Literal literal);
  void backtrack(std::size_t level);
  bool is_implied(Literal literal, int depth);
  void analyse(Reference conflict);
  void learn(Reference conflict);
  bool decide();
  void forget();

  std::vector<std::uint32_t> arena_;
  std::vector<std::vector<Watch>> watches_;
  // For each literal: 1, -1 or 0.
  std::vector<std::int8_t> truths_;
  Mask phases_;
  std::vector<std::uint32_t> levels_;
  std::vector<Reference> reasons_;
  std::vector<Literal> trail_;
  std::vector<std::size_t> level_starts_;
  std::size_t propagated_ = 0;
  ActivityHeap order_;
  std::vector<std::uint8_t> marks_;
  std::vector<std::uint32_t> marked_;
  Clause learnt_;
  Answer answer_ = Answer::kOpen;
  std::int64_t conflicts_ = 0;
  std::int64_t restarts_ = 0;
  std::int64_t next_restart_ = 0;
  std::int64_t next_forgetting_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace disredu
