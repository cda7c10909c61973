#include "exact/formula.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "base/interrupt.hpp"
#include "exact/tuning.hpp"

namespace disredu {
namespace {

// Nothing if it always holds. Clauses are sorted.
std::optional<Clause> resolvent(const Clause& a, const Clause& b, std::uint32_t variable) {
  Clause both;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  both.erase(std::remove_if(both.begin(), both.end(), [&](Literal l) { return l / 2 == variable; }),
             both.end());
  const auto are_opposite = [](Literal l, Literal m) { return l / 2 == m / 2; };
  if (std::adjacent_find(both.begin(), both.end(), are_opposite) != both.end()) return std::nullopt;
  return both;
}

}  // namespace

void Formula::add(Clause clause) {
  std::sort(clause.begin(), clause.end());
  for (const Literal literal : clause) occurrences_[literal].push_back(clauses_.size());
  work_ += static_cast<std::int64_t>(16 + (4 * clause.size()));
  clauses_.push_back(std::move(clause));
  is_removed_.push_back(false);
}

std::vector<std::uint32_t>& Formula::live_occurrences(Literal literal) {
  std::vector<std::uint32_t>& list = occurrences_[literal];
  work_ += static_cast<std::int64_t>(4 + list.size());
  list.erase(
      std::remove_if(list.begin(), list.end(), [&](std::uint32_t c) { return is_removed_[c]; }),
      list.end());
  return list;
}

void Formula::try_eliminating(std::uint32_t variable, std::vector<std::uint32_t>& touched) {
  const std::vector<std::uint32_t> plain = occurrences_[2 * variable];
  const std::vector<std::uint32_t> negated = occurrences_[(2 * variable) + 1];
  std::size_t room = tuning::covers::kExtraLiterals;
  for (const auto* list : {&plain, &negated}) {
    for (const std::uint32_t c : *list) room += clauses_[c].size();
  }
  std::vector<Clause> resolvents;
  for (const std::uint32_t a : plain) {
    for (const std::uint32_t b : negated) {
      work_ += 32;
      std::optional<Clause> both = resolvent(clauses_[a], clauses_[b], variable);
      if (!both) continue;
      if (both->size() > room || resolvents.size() == plain.size() + negated.size()) return;
      room -= both->size();
      resolvents.push_back(std::move(*both));
    }
  }
  for (const auto* list : {&plain, &negated}) {
    for (const std::uint32_t c : *list) {
      is_removed_[c] = true;
      for (const Literal literal : clauses_[c]) touched.push_back(literal / 2);
      if (list == &plain) removed_.emplace_back(variable, std::move(clauses_[c]));
    }
  }
  std::sort(resolvents.begin(), resolvents.end());
  resolvents.erase(std::unique(resolvents.begin(), resolvents.end()), resolvents.end());
  for (Clause& clause : resolvents) add(std::move(clause));
}

std::int64_t Formula::simplify() {
  const std::size_t variables = occurrences_.size() / 2;
  std::vector<std::uint32_t> waiting(variables);
  std::iota(waiting.begin(), waiting.end(), 0);
  for (std::size_t most = 1; !waiting.empty();
       most = std::min(2 * most, tuning::covers::kMostPairs)) {
    std::vector<std::uint32_t> next;
    for (std::size_t i = 0; i < waiting.size(); ++i) {
      check_interrupt_at(i);
      const std::uint32_t variable = waiting[i];
      const std::size_t plain = live_occurrences(2 * variable).size();
      const std::size_t negated = live_occurrences((2 * variable) + 1).size();
      if (plain * negated <= most && plain + negated > 0) {
        try_eliminating(variable, next);
      } else if (plain + negated > 0 && most < tuning::covers::kMostPairs) {
        next.push_back(variable);
      }
    }
    std::sort(next.begin(), next.end());
    next.erase(std::unique(next.begin(), next.end()), next.end());
    waiting = std::move(next);
  }
  renumber();
  return work_;
}

void Formula::renumber() {
  std::vector<std::uint32_t> numbers(occurrences_.size() / 2);
  for (std::uint32_t variable = 0; variable < numbers.size(); ++variable) {
    numbers[variable] = kept_.size();
    if (!live_occurrences(2 * variable).empty() || !live_occurrences((2 * variable) + 1).empty())
      kept_.push_back(variable);
  }
  std::vector<Clause> live;
  for (std::size_t c = 0; c < clauses_.size(); ++c) {
    if (is_removed_[c]) continue;
    for (Literal& literal : clauses_[c]) literal = (2 * numbers[literal / 2]) + (literal % 2);
    live.push_back(std::move(clauses_[c]));
  }
  clauses_ = std::move(live);
}

Mask Formula::extend(const Mask& values) const {
  Mask all(occurrences_.size() / 2, 0);
  for (std::size_t i = 0; i < kept_.size(); ++i) all[kept_[i]] = values[i];
  for (auto entry = removed_.rbegin(); entry != removed_.rend(); ++entry) {
    const Clause& clause = entry->second;
    if (std::none_of(clause.begin(), clause.end(), [&](Literal l) { return holds(all, l); }))
      all[entry->first] = 1;
  }
  return all;
}

}  // namespace disredu
