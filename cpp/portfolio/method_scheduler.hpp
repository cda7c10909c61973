#pragma once

#include "exact/tree.hpp"
#include "portfolio/context.hpp"
#include "portfolio/shares.hpp"
#include "search/method.hpp"

namespace disredu {

// All methods on one piece, on one rank. It measures what each gains, and shares out the work.
class MethodScheduler {
 public:
  // The piece must outlive it.
  MethodScheduler(Piece& piece, const SearchContext& context);

  // Lets one method spend about that much, of `horizon` in all that is left. Returns the cost.
  double take_turn(double work, double horizon);
  // The lowest estimate of an exact method.
  [[nodiscard]] double work_to_proof() const;

  // Its claim to time beside other pieces of its size: about 1 while it gains, or is near a proof.
  [[nodiscard]] double urgency(double horizon) const;

  // Null unless that method has begun, and is a tree.
  Tree* tree(std::size_t method);
  // Lets it begin, if another rank of the crew has, and tells it how the whole tree stands.
  Tree& join_tree(std::size_t method, const Tree::Share& total);

 private:
  struct MethodState {
    std::unique_ptr<Worker> worker;
    // The same object, if it is of that kind.
    SearchMethod* search = nullptr;
    ExactMethod* exact = nullptr;
    bool is_out = false;
    double spent = 0;
    Weight gained = 0;
    // The heaviest set that it has reached.
    Weight peak = 0;
  };

  void enter(std::size_t method);
  [[nodiscard]] bool may_run(std::size_t method, double horizon) const;
  [[nodiscard]] bool is_on_trial(std::size_t method) const;
  [[nodiscard]] double work_left(std::size_t method) const;
  [[nodiscard]] double gap() const;
  [[nodiscard]] double gap_over_small() const;
  [[nodiscard]] double share_of_bounding(std::size_t method, double horizon) const;
  [[nodiscard]] double settledness() const;
  void set_search_shares(double horizon);
  void set_proof_shares(double horizon);

  Piece& piece_;
  const SearchContext& context_;
  std::array<MethodState, kMethodCount> methods_;
  Turns turns_;
  // The last to lower the bound.
  std::size_t bound_holder_ = kMethodCount;
  Gains weight_gains_{kMethodCount};
  Gains bound_gains_{kMethodCount};
};

}  // namespace disredu
