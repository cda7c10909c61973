#pragma once

#include <deque>

#include "portfolio/form_solver.hpp"
#include "solve/answers.hpp"
#include "solve/kernelizer.hpp"

namespace disredu {

// Shares the time among the forms of a problem: the kernel, the graph before the strong rules, and
// the input. A kernel can be harder than what it came from. The forms share their best set and
// their lowest bound, and the time goes to those that gain or are near a proof. Every function that
// is not const is collective.
class FormScheduler {
 public:
  // Starts from a set that it constructs on the kernel. `groups` may be null. If the run gives up
  // meanwhile, the search is over from the beginning.
  FormScheduler(Run& run, Kernelizer& kernelizer, const LocalGraph& input,
                const Lists<GlobalId>* groups);

  // The best set is never lighter than this one from now on.
  void offer(const Candidate& candidate);
  void run_round();

  [[nodiscard]] bool is_stopped() const { return is_stopped_; }
  [[nodiscard]] bool is_over() const { return is_stopped_ || weight_ >= bound_ || horizon() <= 0; }
  [[nodiscard]] Weight weight() const { return weight_; }
  [[nodiscard]] Weight bound() const { return bound_; }
  // The slowest rank's clock at the end of the last round.
  [[nodiscard]] double seconds() const { return seconds_; }
  // In units of work: what the rounds have had, and what they may yet have.
  [[nodiscard]] double spent() const { return gains_.spent(); }
  [[nodiscard]] double horizon() const;
  [[nodiscard]] const SearchCounts& counts() const { return counts_; }
  // Over the input. It may lack maximality.
  Mask best();

 private:
  struct FormState {
    FormState(const Form& own, const SearchContext& shared) : form(own), context(shared) {}

    Form form;
    SearchContext context;
    std::optional<FormSolver> solver;
    // When it was last given the best set.
    double briefed_at = 0;
    double spent = 0;
  };

  void bound_by_edges_first(const Form& kernel);
  Mask carry(Mask chosen, std::size_t from, const Form& to);
  // The best set, and the number of stages that lead to the form that it is a set of.
  std::pair<Mask, std::size_t> best_as_found();
  void open(FormState& state, const Mask& start);
  void advance(std::size_t index, double work);
  void advance_group_bound(double work);
  void set_shares();
  [[nodiscard]] std::int64_t work() const { return run_.comm.traffic().work; }
  void give_credit(bool has_new_bound);
  double take_stock(const Meter& meter, std::int64_t work_before);

  Run& run_;
  Kernelizer& kernelizer_;
  const LocalGraph& input_;
  const Lists<GlobalId>* groups_;
  SearchCounts counts_;
  // The kernel's comes first. One more contender, the last, is the LP over the caller's groups.
  std::deque<FormState> forms_;
  std::optional<Ascent> group_bound_;
  Turns turns_;
  Gains gains_{4};
  // Stands in for the kernel's solver until that exists.
  Mask first_set_;
  // The best set while no form has its equal, since the way into a form can lose weight.
  std::optional<Mask> offered_;

  // Global.
  double budget_;
  // What the budget becomes once it is spent.
  double last_budget_;
  std::size_t leader_ = 0;
  Weight weight_;
  Weight bound_;
  double seconds_ = 0;
  bool is_group_bound_lowest_ = true;
  bool is_stopped_ = false;
};

}  // namespace disredu
