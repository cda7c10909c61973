#pragma once

#include "model/task.hpp"

// The searches for one answer and for several. Both are collective, and offer their sets to the
// run.
namespace disredu {

// In that share of a time limit. Returns whether the best set is proved, as Answer::is_optimal.
bool find_best(Run& run, const Task& task, const Request& request, double share = 1,
               const std::function<bool(Weight, Weight)>& is_enough = nullptr);

// Fills in the outcome's answers, and whether they are all.
void find_several(Run& run, const Task& task, const Request& request, Outcome& outcome);

}  // namespace disredu
