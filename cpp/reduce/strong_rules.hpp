#pragma once

#include <functional>

#include "base/monitor.hpp"
#include "reduce/rules/struction.hpp"
#include "reduce/struction_schedule.hpp"

namespace disredu {

// Applies struction where the paper's rules have run out: first where it adds no vertex, then on
// trial where it does, keeping the outcome only if the graph ends up smaller. Its work is paid
// from a credit that removed vertices refill, so it gives up early on a graph that resists.
class StrongRules {
 public:
  // reduce_until(end) runs the other rules until they are done or the work counter passes `end`.
  StrongRules(Workspace& space, Neighbourhood& around, Monitor& monitor,
              std::function<bool(std::int64_t)> reduce_until);

  // The other rules have failed on v.
  void consider(LocalId v);
  // Returns false if there was nothing to try. Requires that the other rules are done.
  bool step();
  [[nodiscard]] bool has_work() const;
  // With a time limit, the share of it that is used up has a say besides the credit.
  void mind_time();

 private:
  [[nodiscard]] bool has_struction() const;

  [[nodiscard]] int bottom_level() const { return space_.enabled(Rule::kStruction) ? 0 : 1; }

  Workspace& space_;
  Monitor& monitor_;
  bool must_try_whole_graph_ = true;
  // They are tried again while they succeed, this often at most.
  int last_resorts_ = 4;
  Struction struction_;
  std::function<bool(std::int64_t)> reduce_until_;
  StructionSchedule schedule_;
  std::deque<LocalId> trial_queue_;
  std::int64_t credit_;
  std::int64_t most_credit_;
  std::int64_t work_seen_ = -1;
  std::int64_t live_seen_ = 0;
};

}  // namespace disredu
