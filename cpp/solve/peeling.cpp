#include "solve/peeling.hpp"

#include "construct/crowding.hpp"
#include "construct/repair.hpp"
#include "construct/shortlist.hpp"

namespace disredu {
namespace {

Mask peel_from_shortlist(Run& run, Kernelizer& kernelizer) {
  Pipeline& pipeline = kernelizer.pipeline();
  const bool is_random = kernelizer.is_random();
  kernelizer.close();
  if (!run.attempt([&] { pipeline.graph(); })) {
    kernelizer.discard();
    return pipeline.lift_nothing();
  }
  const LocalGraph& kernel = pipeline.graph();
  Shortlist shortlist(run.comm, kernel, run.options, run.monitor);
  if (is_random) {
    shortlist.narrow_by_beliefs();
  } else {
    shortlist.narrow([&](const LocalGraph& all) { return uncrowded_vertices(run.comm, all); });
  }
  run.add(Event::kPeel, shortlist.ruled_out());
  Mask chosen = shortlist.peel(is_random ? Batches::kPatient : Batches::kLarge);
  if (!is_random && kernelizer.has_large_border())
    repair(run.comm, kernel, run.options, run.monitor, chosen);
  run.monitor.enter(Phase::kLift);
  return pipeline.lift(std::move(chosen));
}

}  // namespace

Mask peel_to_the_end(Run& run, Kernelizer& kernelizer) {
  run.monitor.enter(Phase::kPeel);
  if (kernelizer.suits_shortlist()) return peel_from_shortlist(run, kernelizer);
  Pipeline& pipeline = kernelizer.pipeline();
  Reducer* reducer = kernelizer.open_stage();
  const bool repairs = reducer != nullptr && run.options.regroup && kernelizer.has_large_border();
  if (reducer != nullptr && kernelizer.size().vertices > 0) {
    const Batches unrepaired = run.options.regroup ? Batches::kLarge : Batches::kSmall;
    const Batches batches = repairs ? Batches::kMedium : unrepaired;
    run.add(Event::kPeel, peel(run.comm, *reducer, run.options, run.monitor, batches));
  }
  if (!repairs) {
    kernelizer.discard();
    return pipeline.lift_nothing();
  }
  run.monitor.enter(Phase::kLift);
  Mask chosen = kernelizer.abandon_stage();
  run.monitor.enter(Phase::kPeel);
  repair(run.comm, pipeline.graph(), run.options, run.monitor, chosen);
  run.monitor.enter(Phase::kLift);
  return pipeline.lift(std::move(chosen));
}

}  // namespace disredu
