#pragma once

#include <array>
#include <cmath>

#include "base/random.hpp"
#include "exact/formula.hpp"

namespace disredu {

// After probSAT (Balint and Schöning, 2012): flips a variable of a false clause, and the less
// readily the more clauses that breaks. Requires that no clause is empty.
class ClauseWalk {
 public:
  ClauseWalk(const Formula& formula, Random& random)
      : clauses_(formula.clauses()),
        random_(random),
        occurrences_(2 * formula.variables()),
        values_(formula.variables()),
        supports_(clauses_.size(), 0),
        places_(clauses_.size()) {
    for (std::uint8_t& value : values_) value = random.below(2);
    for (std::uint32_t c = 0; c < clauses_.size(); ++c) {
      for (const Literal literal : clauses_[c]) {
        occurrences_[literal].push_back(c);
        supports_[c] += holds(values_, literal) ? 1 : 0;
      }
      if (supports_[c] == 0) note_false(c);
    }
    for (std::size_t breaks = 0; breaks < odds_.size(); ++breaks)
      odds_[breaks] = std::pow(0.9 + static_cast<double>(breaks), -2.06);
  }

  // Spends from `work`. Returns whether values() satisfies the formula.
  bool advance(std::int64_t& work) {
    while (work > 0 && !false_.empty()) {
      const Clause& clause = clauses_[false_[random_.below(false_.size())]];
      Literal choice = clause[0];
      double sum = 0;
      for (const Literal literal : clause) {
        std::size_t breaks = 0;
        for (const std::uint32_t c : occurrences_[literal ^ 1]) breaks += supports_[c] == 1 ? 1 : 0;
        const double odds = odds_[std::min(breaks, odds_.size() - 1)];
        sum += odds;
        if (random_.unit() * sum < odds) choice = literal;
        work -= static_cast<std::int64_t>(8 + (occurrences_[literal ^ 1].size() / 2));
      }
      make_true(choice);
      work -= static_cast<std::int64_t>(8 + occurrences_[choice].size() +
                                        occurrences_[choice ^ 1].size());
    }
    return false_.empty();
  }

  [[nodiscard]] const Mask& values() const { return values_; }

 private:
  void note_false(std::uint32_t c) {
    places_[c] = false_.size();
    false_.push_back(c);
  }

  void make_true(Literal literal) {
    values_[literal / 2] ^= 1;
    for (const std::uint32_t c : occurrences_[literal]) {
      if (supports_[c]++ > 0) continue;
      places_[false_.back()] = places_[c];
      false_[places_[c]] = false_.back();
      false_.pop_back();
    }
    for (const std::uint32_t c : occurrences_[literal ^ 1]) {
      if (--supports_[c] == 0) note_false(c);
    }
  }

  const std::vector<Clause>& clauses_;
  Random& random_;
  std::vector<std::vector<std::uint32_t>> occurrences_;
  Mask values_;
  std::vector<std::uint32_t> supports_;
  std::vector<std::uint32_t> false_;
  std::vector<std::uint32_t> places_;
  std::array<double, 32> odds_{};
};

}  // namespace disredu
