#pragma once

#include "graph/components.hpp"
#include "portfolio/component_scheduler.hpp"
#include "portfolio/distributed_search.hpp"

namespace disredu {

// Improves a set and its bound on a distributed graph with positive weights. If the graph may be
// copied, all ranks form crews on its components. If not, each rank takes the components that it
// holds whole, and the others stay spread. Every function that is not const is collective.
class FormSolver {
 public:
  // `start` is an independent set. Components that take next to no time are proved at once, within
  // `quick_budget`.
  FormSolver(Communicator& comm, const LocalGraph& graph, bool may_copy, const Mask& start,
             std::int64_t quick_budget, const SearchContext& context);

  void run(const Round& round);
  // Takes what it can use of an independent set.
  void offer(const Mask& chosen);

  [[nodiscard]] const Standing& standing() const { return standing_; }
  // Over the graph's rows. It is whole even after a round was given up.
  Mask best();

 private:
  // What this rank works on: the copy, or its own part.
  [[nodiscard]] const LocalGraph& view() const { return copy_ ? copy_->graph() : graph_; }
  Communicator& crew_comm() { return copy_ ? comm_ : alone_; }
  Mask to_view(const Mask& chosen) { return copy_ ? comm_.join_on_all(chosen) : chosen; }
  std::vector<ComponentScheduler::Open> sort_out(const Mask& start, std::int64_t quick_budget,
                                                 Weight& spread_bound);
  [[nodiscard]] Mask spread_part(const Mask& chosen) const;
  void take_stock();

  Communicator& comm_;
  const LocalGraph& graph_;
  const SearchContext& context_;
  SoloTransport solo_transport_;
  Communicator alone_{solo_transport_};
  std::unique_ptr<WholeGraph> copy_;
  Components components_;
  // Of the components that this rank proved at once.
  Buffer<LocalId> proved_set_;
  Buffer<LocalId> spread_vertices_;
  std::optional<ComponentScheduler> whole_;
  std::optional<DistributedSearch> spread_;
  // Global.
  std::int64_t spread_load_ = 0;
  std::int64_t whole_load_ = 0;
  Weight proved_weight_ = 0;
  Standing standing_;
};

}  // namespace disredu
