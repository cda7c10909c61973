#include "base/errors.hpp"
#include "model/best.hpp"

namespace disredu {

Outcome solve(Communicator& comm, const Model& model, const Options& options, const Hooks& hooks,
              const Request& request) {
  const bool wants_several = request.count != 1 || request.threshold || request.admits;
  if (request.count == 0) throw InputError("at least one answer must be wanted");
  if (request.near && (wants_several || request.initial))
    throw InputError("near cannot be combined with an initial answer, or with several");
  Hooks own = hooks;
  if (wants_several) own.is_enough = nullptr;
  Run run(comm, options, own);
  const Task task(comm, model, request);
  for (const std::optional<Mask>* mask : {&request.near, &request.reweighed, &request.optimum}) {
    if (*mask && (*mask)->size() != task.size())
      throw InputError("a mask must have an entry for each vertex");
  }
  if (request.initial && task.has_limits) {
    const Mask start = task.flipped(*request.initial);
    const Mask is_blocked = task.blocked_by(start, /*stops_at_conflict=*/true);
    if (task.total(start, [&](LocalId v) { return is_blocked[v]; }) > 0)
      throw InputError("the starting solution has a conflict");
  }
  if (!model.rivalry.is_sparse) run.most_work_per_attempt = budget_of_steps(run, task);
  run.to_caller = [&](Mask set) { return task.flipped(std::move(set)); };

  if (wants_several || request.near) describe_whole(run, task);
  Outcome outcome;
  bool is_optimal = false;
  if (wants_several) {
    find_several(run, task, request, outcome);
  } else {
    is_optimal = find_best(run, task, request);
    outcome.is_exhausted = is_optimal || run.bound() == kNoSet;
  }
  Solution best = run.finish();
  outcome.upper_bound = best.upper_bound;
  outcome.statistics = std::move(best.statistics);
  if (!wants_several && best.weight > kNoSet)
    outcome.answers.push_back({{std::move(best.chosen), best.weight}, is_optimal, is_optimal});
  return outcome;
}

Buffer<Weight> undecided_weights(Communicator& comm, const Model& model) {
  const Hints none;
  const Task task(comm, model, none);
  if (task.has_limits) throw InputError("rules and certificates do not hold under limits");
  Buffer<Weight> weights(task.size());
  for (LocalId v = 0; v < task.size(); ++v)
    weights[v] = task.root[v] == Side::kOpen ? task.weights[v] : -1;
  return weights;
}

}  // namespace disredu
