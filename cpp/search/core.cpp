#include "search/core.hpp"

#include "construct/peeler.hpp"
#include "search/tuning.hpp"

namespace disredu {
namespace {

using namespace tuning::anneals;

constexpr std::int64_t kPeelingWorkPerLoad = 24;

// Reducing is one step, for which a whole crew waits. Where struction succeeds, it does so soon.
ReduceSettings impatient(RuleSet rules) {
  ReduceSettings settings;
  settings.rules = rules;
  settings.least_struction_credit = 1 << 18;
  return settings;
}

Mask peeled(WholeKernel& kernel) {
  const Watcher nobody;
  Monitor unlimited(std::nullopt, nobody);
  return peel_kernel(kernel.comm(), kernel.graph(), {}, unlimited);
}

}  // namespace

Core::Core(Piece& piece, Subgraphs& subgraphs, Buffer<LocalId> vertices, RuleSet rules,
           double sweeps, double temperature)
    : piece_(piece),
      ids_(std::move(vertices)),
      kernel_(*subgraphs.on(span_of(ids_)), impatient(rules), piece.monitor),
      starts_(all_vertices(kernel_.graph())),
      best_(kernel_.graph(), peeled(kernel_)),
      state_(kernel_.comm(), kernel_.graph(), best_.chosen()),
      walker_(path_walker(state_, piece.random)),
      fresh_anneal_(starts_.size(), sweeps, temperature * mean_chosen_weight(state_)),
      anneal_(fresh_anneal_) {
  state_.work += kernel_.work() + (kPeelingWorkPerLoad * load_of(kernel_.graph().rows()));
}

std::int64_t Core::advance(std::int64_t work) {
  anneal_.advance(*walker_, state_, span_of(starts_), work);
  if (anneal_.is_over()) {
    state_.work += best_.absorb(span_of(state_.newcomers()));
    state_.move_to(best_.chosen());
    anneal_ = fresh_anneal_;
    is_over_ = ++anneals_ == kCoreAnneals;
  }
  if (is_over_) {
    Buffer<LocalId> found = kernel_.lift(best_.chosen());
    for (LocalId& v : found) v = ids_[v];
    state_.work += piece_.best.absorb(span_of(found));
  }
  return std::exchange(state_.work, 0);
}

}  // namespace disredu
