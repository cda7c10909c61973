#pragma once

#include <cstdint>
#include <vector>

namespace disredu {

// Which ranks work on which piece. Every rank works it out alike. Crews only ever grow, so that no
// rank has to hand its state on.
class Roster {
 public:
  struct Duty {
    std::size_t piece;
    int place;
    // Of this rank's time, beside its other duties.
    double share;
  };

  // The pieces lie in a row, as long as their loads, and each rank takes an equal stretch of it.
  Roster(std::vector<std::int64_t> loads, int rank, int ranks);

  [[nodiscard]] const std::vector<int>& crew(std::size_t piece) const { return crews_[piece]; }
  // This rank's, in the order in which it got them.
  [[nodiscard]] const std::vector<Duty>& duties() const { return duties_; }

  void close(std::size_t piece);
  // Sends each rank with no open piece to the one with the most load for each member.
  void employ_idle_ranks();

 private:
  void join(int rank, std::size_t piece, double share);

  std::vector<std::int64_t> loads_;
  int rank_;
  std::vector<std::vector<int>> crews_;
  std::vector<int> open_duties_;
  std::vector<Duty> duties_;
};

}  // namespace disredu
