#pragma once

#include "model/rivalry.hpp"

// The one way into the core. The calls are collective, and run inside Communicator::guarded().
namespace disredu {

// Numbers for the vertices, rounded down and up. The two are equal for whole numbers.
struct Bracket {
  Buffer<Weight> low;
  Buffer<Weight> high;
};

// A problem as the caller poses it. It asks for a heaviest *set* without rivals. The *answer* is
// that set, or for a cover all other vertices. Masks, limits and the priority are about the answer.
// Each member is set on all ranks or on none.
struct Model {
  const Rivalry& rivalry;
  // Where limits may call for a vertex of negative weight, it is their magnitudes that must sum to
  // at most kMaxWeightSum. The same holds for the costs and the priority.
  Weights weights;
  bool wants_cover = false;
  std::optional<Mask> include = std::nullopt;
  std::optional<Mask> exclude = std::nullopt;
  // Included too, but they may be rivals of each other. Not for a cover.
  std::optional<Mask> existing = std::nullopt;
  std::optional<std::int64_t> max_size = std::nullopt;
  std::optional<std::int64_t> exact_size = std::nullopt;
  // At least 0. They sum to at most the budget.
  std::optional<Buffer<std::int64_t>> costs = std::nullopt;
  std::int64_t budget = 0;
  // Among equally heavy answers, the highest sum wins.
  std::optional<Bracket> priority = std::nullopt;

  // These are collective, and only for a caller whose own numbers do not fit 64 bits. It rounds the
  // weights up, and gives the first two: the weights in any unit, and the sign of the difference
  // between two answers' weights. It rounds the costs down, and says which answers it can afford.
  std::function<Bracket()> bracket_weights = nullptr;
  std::function<int(const Mask&, const Mask&)> compare_weights = nullptr;
  std::function<bool(const Mask&)> can_afford = nullptr;
};

// What is wanted of a model. The masks of its hints are answers.
struct Request : Hints {
  // An earlier answer, which need not fit any more. It is changed only where that gains.
  std::optional<Mask> near = std::nullopt;
  // Where the weights have changed since, if that is known.
  std::optional<Mask> reweighed = std::nullopt;
  // So many distinct answers, to whose sets nothing can be added within the limits: the best, or
  // with a threshold the first that are found above it.
  std::size_t count = 1;
  std::optional<Weight> threshold = std::nullopt;
  // Collective. Sees each of several answers within the time limit, and may turn it down.
  std::function<bool(const Mask&)> admits = nullptr;
};

// Here and in the hooks, weights and bounds are those of the set without its forced vertices.
struct Answer : Candidate {
  // In weight and priority, and for the caller's own numbers.
  bool is_optimal = false;
  // Every better answer stands before it.
  bool is_rank_proved = false;
  // How many were admitted before it.
  std::size_t serial = 0;
};

struct Outcome {
  // The best first. There is none if none was found within the limits, or above the threshold.
  std::vector<Answer> answers;
  std::optional<Weight> upper_bound;
  // It is proved that no other answer is one of those wanted.
  bool is_exhausted = false;
  Statistics statistics;
};

// Throws InputError for a model or a request that does not fit together.
Outcome solve(Communicator& comm, const Model& model, const Options& options,
              const Hooks& hooks = {}, const Request& request = {});

// The weights of the plain problem that forced vertices leave: -1 for all that are decided. It is
// the problem to reduce or to certify. Requires a model with no limits.
Buffer<Weight> undecided_weights(Communicator& comm, const Model& model);

}  // namespace disredu
