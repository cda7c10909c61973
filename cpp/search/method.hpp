#pragma once

#include <array>
#include <memory>

#include "base/random.hpp"
#include "search/journal.hpp"

namespace disredu {

// A method's turn on one rank, between two exchanges.
struct Turn {
  // The vertices that may still be improved on. Ranks of one team have their cursors far apart.
  Span<const LocalId> open;
  std::size_t& cursor;
  std::size_t most_steps;
  // Of SearchState::work.
  std::int64_t work_end;
  // The mean loss that a step may be allowed.
  double temperature;
};

// A way to improve a set. It changes the state, and ends each step in the journal.
class SearchMethod {
 public:
  SearchMethod() = default;
  SearchMethod(const SearchMethod&) = delete;
  SearchMethod& operator=(const SearchMethod&) = delete;
  virtual ~SearchMethod() = default;

  // Returns the steps taken.
  virtual std::size_t take(const Turn& turn) = 0;
};

using MakeSearchMethod = std::unique_ptr<SearchMethod>(SearchState&, Journal&, Random&);

// They take turns.
MakeSearchMethod iterated_search;
inline constexpr std::array<MakeSearchMethod*, 1> kSearchMethods = {iterated_search};

}  // namespace disredu
