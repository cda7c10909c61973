#pragma once

#include "model/task.hpp"

namespace disredu {

// What each vertex is worth at least, and at most.
using Objective = std::function<std::pair<Weight, Weight>(LocalId)>;

// Collective. The task's weights, and behind them its priority. With an earlier set, agreeing with
// that comes last. A unit of each is worth more than all that follows it, among a part's open
// vertices; the others are worth 0. Where 62 bits cannot hold that, the figures are rounded.
Objective objective_of(const Task& task, const Part& part, const Mask* earlier = nullptr);

// The upper figures, which a search goes by.
Buffer<Weight> weights_of(const Part& part, const Objective& objective);

// Collective, as are the rest. Offers a set within the limits, unless the run's best is heavier, or
// as heavy with more priority, or as good and nearer to the earlier set. Returns whether it did.
bool offer_unless_worse(Run& run, const Task& task, std::string_view method, Mask chosen,
                        const Mask* earlier);

// Searches a part that holds the run's best set for one that is better by objective_of(). Returns
// whether the best set is then proved to be the best of the part. With an earlier set, it is
// enough that the search has ended with a proof.
bool break_ties(Run& run, const Task& task, const Part& part, double work, const Mask* earlier);

// Whether the run's best set is proved to be the best for the caller's own weights.
bool is_weight_proved(Run& run, const Task& task, const Statistics& first);

}  // namespace disredu
