#include "construct/whole_kernel.hpp"

#include "construct/tuning.hpp"
#include "reduce/reducer.hpp"

namespace disredu {

WholeKernel::WholeKernel(WholeGraph& whole, const ReduceSettings& settings, Monitor& monitor) {
  const Watcher outer = {[&monitor] { return monitor.should_stop(); }, 0, {}};
  Monitor inner(std::nullopt, outer);
  Reducer reducer(whole.comm(), whole.graph(), settings, inner);
  reducer.run(settings.rules, {});
  Reduced reduced = reducer.close();
  way_back_ = std::move(reduced.step.way_back);
  kernel_ = std::make_unique<WholeGraph>(std::move(reduced.step.rows));
  offset_ = reduced.counts.offset;
  work_ = tuning::kernel_cost::kWorkPerCall + (2 * reduced.counts.work) +
          (tuning::kernel_cost::kWorkPerLoad * load_of(whole.graph().rows()));
}

}  // namespace disredu
