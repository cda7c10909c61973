#pragma once

#include <deque>

#include "portfolio/form_solver.hpp"
#include "solve/kernelizer.hpp"

namespace disredu {

// Shares the time among the forms of a problem: the kernel, the graph before the strong rules, and
// the input. A kernel can be harder than what it came from. The forms share their best set and
// their lowest bound, and the time goes to those that gain or are near a proof. Every function that
// is not const is collective.
class FormScheduler {
 public:
  // Where the first set on the kernel comes from.
  enum class Start : std::uint8_t { kConstruction, kBestUnlessRandom, kBest };

  // `groups` may be null. If the run gives up meanwhile, there must be no round.
  FormScheduler(Run& run, Kernelizer& kernelizer, const LocalGraph& input,
                const Lists<GlobalId>* groups, Start start);

  // Recombines the kernel's set with one over the input.
  void offer(const Mask& chosen);
  void run_round();

  // In units of work: what the rounds have had.
  [[nodiscard]] double spent() const { return gains_.spent(); }
  [[nodiscard]] const SearchCounts& counts() const { return counts_; }
  // The best that a form has, over the input. It may lack maximality.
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
  // The run's best set, and the number of stages that lead to the form that it is a set of.
  std::pair<Mask, std::size_t> best_as_found();
  void open(FormState& state, const Mask& start);
  void advance(std::size_t index, double work);
  void advance_group_bound(double work);
  void set_shares();
  void report();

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

  // Global. The first budget, and what is added once that is spent.
  double budget_;
  double extension_;
  // The form with the heaviest set, and that weight.
  std::size_t leader_ = 0;
  Weight weight_;
  bool is_group_bound_lowest_ = true;
};

}  // namespace disredu
