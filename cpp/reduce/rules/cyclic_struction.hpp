#pragma once

#include <deque>
#include <functional>

#include "reduce/rules/struction.hpp"
#include "reduce/tuning.hpp"

namespace disredu {

// A struction that grows the graph, on trial: reduce again, and keep the outcome only if fewer
// vertices remain.
// At the border: a trial that would have told a peer anything is undone.
template <>
struct RuleOf<Rule::kCyclicStruction> {
  static constexpr std::string_view kName = "cyclic_struction";
  static constexpr unsigned kCosts = cost::kGrowth;

  // Requires a plan that is ready. reduce_until(end) runs the other rules, which put the vertices
  // that they fail on into `queue`. Calls changed(v) for each vertex that a kept trial has touched.
  template <class Changed>
  static void apply(Workspace& space, Struction& struction, std::deque<LocalId>& queue,
                    const std::function<bool(std::int64_t)>& reduce_until, Changed changed) {
    WorkGraph& graph = space.graph;
    const std::int64_t live_before = space.totals.live;
    const std::int64_t end = space.work + tuning::struction::kWorkPerTrial;
    space.begin_trial();
    struction.apply(Rule::kCyclicStruction);
    const auto has_shrunk = [&] { return space.totals.live < live_before; };
    while (!reduce_until(end) && !queue.empty() && !space.trial_is_spoilt() && !has_shrunk()) {
      const LocalId v = queue.front();
      queue.pop_front();
      graph.edit(v).clear(flag::kTrialQueue);
      if (graph.alive(v) && space.enabled(Rule::kStruction)) {
        RuleOf<Rule::kStruction>::apply(struction, v);
      }
    }
    if (space.trial_is_spoilt() || !has_shrunk()) {
      space.undo_trial();
    } else {
      for (const WorkGraph::Saved& saved : graph.trial_changes()) {
        if (graph.alive(saved.id) && !graph.is_ghost(saved.id)) changed(saved.id);
      }
      graph.commit_trial();
      if (space.observer != nullptr) space.report(Rule::kCyclicStruction);
      for (const LocalId v : queue) graph.edit(v).clear(flag::kTrialQueue);
    }
    queue.clear();
  }
};

}  // namespace disredu
