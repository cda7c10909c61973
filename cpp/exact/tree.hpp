#pragma once

#include <optional>

#include "exact/method.hpp"
#include "exact/subproblem.hpp"
#include "search/symmetry.hpp"

namespace disredu {

// An exact method that branches. Its subproblems may lie on all ranks of the piece's crew.
class Tree : public ExactMethod {
 public:
  // What one rank has of it, or all together.
  struct Share {
    std::int64_t subproblems = 0;
    // On those.
    Weight bound = 0;
    double fraction_done = 0;
    double work = 0;

    void operator+=(const Share& other);
  };

  std::int64_t advance(std::int64_t work) final;
  [[nodiscard]] double work_left() const final;
  Tree* tree() final { return this; }

  [[nodiscard]] bool has_work() const { return is_solving_ || !waiting_.empty(); }
  [[nodiscard]] Share share() const;
  [[nodiscard]] double fraction_left() const {
    return has_work() ? std::max(fraction_held_ - fraction_done_, 0.0) : 0;
  }
  // Whether, when last concluded, it had too few subproblems to keep its crew busy.
  [[nodiscard]] bool is_narrow() const {
    return total_.subproblems < std::int64_t{2} * piece_.crew;
  }
  // Takes the sum of all shares, at a moment when no subproblem is on its way between ranks.
  void conclude(const Share& total);

  // Up to that many of its largest subproblems. It keeps some work for itself.
  std::vector<Subproblem> give(std::size_t most);
  void take(Subproblem subproblem) {
    fraction_held_ += subproblem.fraction;
    waiting_.push_back(std::move(subproblem));
  }

 protected:
  // The first rank of the crew starts with the root.
  explicit Tree(Piece& piece);

  virtual void begin(Subproblem subproblem) = 0;
  // Spends from `work`. Returns whether the subproblem is finished, or handed back in parts.
  virtual bool solve(std::int64_t& work) = 0;
  // On what is left of it.
  [[nodiscard]] virtual Weight bound_of_current() const = 0;
  // Takes a part out of it.
  virtual std::optional<Subproblem> split_current() { return std::nullopt; }

  // Hands back the subproblem with the vertex, which is taken up first if it `dives`, and without.
  void branch(Subproblem subproblem, LocalId v, bool dives);
  // The same for its first vertex. The side without it loses the whole orbit.
  void branch(Subproblem subproblem, const Orbit& orbit, bool dives);

  Piece& piece_;
  double fraction_done_ = 0;

 private:
  std::vector<Subproblem> waiting_;
  bool is_solving_ = false;
  // Taken and not given away, whether done or not.
  double fraction_held_ = 0;
  double work_ = 0;
  Share total_;
  // The totals when the work had last doubled, and the time before.
  Share later_;
  Share earlier_;
  bool has_orbits_ = false;
  // The image of the set that an observer follows, once an orbit has been branched on.
  Mask mirrored_;
};

// All that is not ruled out.
Subproblem root_of(const Piece& piece);

}  // namespace disredu
