#include "solve/peeling.hpp"

#include "construct/likely.hpp"
#include "construct/repair.hpp"
#include "construct/shortlist.hpp"

namespace disredu {
namespace {

Mask peel_from_shortlist(Run& run, Kernelizer& kernelizer) {
  Pipeline& pipeline = kernelizer.pipeline();
  kernelizer.close();
  if (!run.attempt([&] { pipeline.graph(); })) {
    kernelizer.discard();
    return pipeline.lift_nothing();
  }
  const LocalGraph& kernel = pipeline.graph();
  const auto shortlist = [&] {
    Buffer<LocalId> likely = likely_vertices(run.comm, kernel);
    run.add(Event::kPeel, kernel.locals() - static_cast<std::int64_t>(likely.size()));
    return likely;
  };
  Mask chosen = peel_among(run.comm, kernel, shortlist, run.options, run.monitor, kPatientBatches);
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
    const Batches unrepaired = run.options.regroup ? kLargeBatches : kSmallBatches;
    const Batches batches = repairs ? kMediumBatches : unrepaired;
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
