#include "construct/whole_kernel.hpp"

#include "reduce/reducer.hpp"

namespace disredu {
namespace {

constexpr std::int64_t kWorkPerCall = 1 << 11;
constexpr std::int64_t kWorkPerLoad = 16;

}  // namespace

WholeKernel::WholeKernel(WholeGraph& whole, const ReduceSettings& settings, Monitor& monitor) {
  const Watcher outer = {[&monitor] { return monitor.should_stop(); }, {}};
  Monitor inner(std::nullopt, outer);
  Reducer reducer(whole.comm(), whole.graph(), settings, inner);
  reducer.run(settings.rules, {});
  Reduced reduced = reducer.close();
  way_back_ = std::move(reduced.step.way_back);
  kernel_ = std::make_unique<WholeGraph>(std::move(reduced.step.rows));
  offset_ = reduced.counts.offset;
  work_ = kWorkPerCall + (2 * reduced.counts.work) + (kWorkPerLoad * load_of(whole.graph().rows()));
}

}  // namespace disredu
