#pragma once

#include "search/method.hpp"
#include "search/team.hpp"

namespace disredu {

// Local search on a team's graph, in rounds: each rank lets a method take a turn, and then all
// agree on one set.
class Rounds {
 public:
  // Collective.
  Rounds(Communicator& comm, Team& team, const Mask& start, std::uint64_t seed);

  SearchState& state() { return state_; }
  [[nodiscard]] const SearchState& state() const { return state_; }
  // The vertices of the components that are not proved.
  void set_open(Buffer<LocalId> open);
  [[nodiscard]] std::size_t open_count() const { return open_.size(); }
  // This rank's.
  [[nodiscard]] std::int64_t steps() const { return steps_; }

  // Collective.
  void run(double temperature);

 private:
  Team& team_;
  bool is_alone_;
  Random random_;
  SearchState state_;
  Journal journal_;
  std::vector<std::unique_ptr<SearchMethod>> methods_;
  Buffer<LocalId> open_;
  std::size_t cursor_ = 0;
  std::size_t rounds_ = 0;
  std::int64_t steps_ = 0;
};

}  // namespace disredu
