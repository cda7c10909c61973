#pragma once

#include "graph/pipeline.hpp"
#include "solve/problem.hpp"
#include "solve/run.hpp"
#include "solve/solve.hpp"

namespace disredu {

// A maximal set over the input.
struct Candidate {
  Mask chosen;
  Weight weight = 0;
};

// The way from a set over the input to the caller's answer, and the time that must be kept for it.
// Every function that is not const is collective.
class Answers {
 public:
  // `input` starts at the problem's rows, and takes no further step.
  Answers(Run& run, const Problem& problem, Pipeline& input)
      : run_(run), problem_(problem), input_(input), graph_(input.graph()) {}

  [[nodiscard]] const LocalGraph& graph() const { return graph_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }

  Candidate weighed(Mask maximal);
  Candidate completed(Mask chosen);
  Mask to_caller(Candidate candidate) {
    return problem_.answer(input_.lift(std::move(candidate.chosen)));
  }

  // Brings the run's deadline forward by the time that finishing a set will take. Where a generous
  // guess would cost much of the limit, it times greedy instead, and returns that set.
  std::optional<Candidate> reserve_time();
  // Likewise once a search runs, whose sets `lift` makes sets over the input. They take less.
  void reserve_time_again(const std::function<Mask()>& lift);

 private:
  Run& run_;
  const Problem& problem_;
  Pipeline& input_;
  const LocalGraph& graph_;
};

}  // namespace disredu
