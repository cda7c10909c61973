#pragma once

#include <cstdint>
#include <vector>

#include "base/buffer.hpp"

namespace disredu {

// Twice a variable, plus 1 if it is negated.
using Literal = std::uint32_t;
using Clause = std::vector<Literal>;

inline bool holds(const Mask& values, Literal literal) {
  return values[literal / 2] != literal % 2;
}

// Clauses, from which variables can be eliminated by resolution.
class Formula {
 public:
  explicit Formula(std::size_t variables) : occurrences_(2 * variables) {}

  void add(Clause clause);
  // Eliminates every variable whose resolvents are no more and hardly longer than its clauses.
  // Returns the work.
  std::int64_t simplify();

  // What is left, over variables that are numbered anew.
  [[nodiscard]] const std::vector<Clause>& clauses() const { return clauses_; }
  [[nodiscard]] std::size_t variables() const { return kept_.size(); }
  // From values that satisfy those to values that satisfy all that was added.
  [[nodiscard]] Mask extend(const Mask& values) const;

 private:
  std::vector<std::uint32_t>& live_occurrences(Literal literal);
  void try_eliminating(std::uint32_t variable, std::vector<std::uint32_t>& touched);
  void renumber();

  std::vector<Clause> clauses_;
  std::vector<bool> is_removed_;
  std::vector<std::vector<std::uint32_t>> occurrences_;
  // For each eliminated variable in turn, the clauses that held it unnegated.
  std::vector<std::pair<std::uint32_t, Clause>> removed_;
  std::vector<std::uint32_t> kept_;
  std::int64_t work_ = 0;
};

}  // namespace disredu
