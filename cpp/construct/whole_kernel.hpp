#pragma once

#include "base/monitor.hpp"
#include "graph/stage.hpp"
#include "graph/whole_graph.hpp"
#include "reduce/settings.hpp"

namespace disredu {

// What the rules leave of a whole graph that a method has cut out.
class WholeKernel {
 public:
  // It heeds the monitor's stop, but does not pace itself by the time limit or report progress.
  WholeKernel(WholeGraph& whole, const ReduceSettings& settings, Monitor& monitor);

  [[nodiscard]] const LocalGraph& graph() const { return kernel_->graph(); }
  Communicator& comm() { return kernel_->comm(); }
  [[nodiscard]] Weight offset() const { return offset_; }
  // What reducing has cost.
  [[nodiscard]] std::int64_t work() const { return work_; }

  // From a set of the kernel to the members of one of the graph.
  Buffer<LocalId> lift(const Mask& chosen) { return members_of(way_back_->lift(comm(), chosen)); }

 private:
  std::unique_ptr<WholeGraph> kernel_;
  std::unique_ptr<Stage> way_back_;
  Weight offset_;
  std::int64_t work_;
};

}  // namespace disredu
