#pragma once

#include "solve/run.hpp"
#include "solve/solve.hpp"

namespace disredu {

// Follows a search: progress, history, checkpoints, and whether the caller has enough.
class Reporter {
 public:
  // Collective. Returns the best set over the caller's rows, and its weight.
  using Fetch = std::function<std::pair<Mask, Weight>()>;

  Reporter(Run& run, Weight starting_weight, std::vector<Improvement>& history)
      : run_(run), history_(history), best_(starting_weight), saved_(starting_weight) {}

  // Collective, with the same figures on all ranks. Returns whether the search shall go on.
  bool observe(Weight weight, Weight bound, double seconds, const Fetch& fetch);

 private:
  void record(Weight weight, double seconds);
  bool is_checkpoint_due(double seconds);

  Run& run_;
  std::vector<Improvement>& history_;
  Weight best_;
  std::optional<Weight> bound_;
  bool is_enough_ = false;
  Weight saved_;
  double interval_start_ = 0;
  std::optional<double> write_start_;
  double write_seconds_ = 0;
};

}  // namespace disredu
