#include "spread/spread.hpp"

#include "bindings/solve.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

// Lets the hook call the function, unless that is None. The function must outlive it.
template <class Result, class... Arguments>
void hook_up(std::function<Result(Arguments...)>& hook, py::handle function) {
  if (function.is_none()) return;
  hook = [function](Arguments... arguments) {
    return in_python([&] { return function(arguments...).template cast<Result>(); });
  };
}

py::tuple spread_points(CommHandle handle, const Array<double>& places,
                        const Array<std::uint8_t>& roles, std::int64_t count,
                        const Options& options, py::handle stop, py::handle progress,
                        py::handle is_enough) {
  SpreadHooks hooks;
  hook_up(hooks.should_stop, stop);
  hook_up(hooks.progress, progress);
  hook_up(hooks.is_enough, is_enough);
  const auto dimension = static_cast<int>(places.shape(1));
  SpreadOutcome outcome = collective(handle, [&](Communicator& comm) {
    Buffer<PointRole> own;
    for (const std::uint8_t role : view_of(roles)) own.push_back(static_cast<PointRole>(role));
    return spread(comm, {dimension, view_of(places), count, span_of(own)}, options, hooks);
  });
  py::list log;
  for (const auto& [seconds, method, distance, is_bound] : outcome.log)
    log.append(py::make_tuple(seconds, method, distance, is_bound));
  return py::make_tuple(to_bools(outcome.chosen), outcome.distance, outcome.bound,
                        outcome.is_optimal, log, std::move(outcome.statistics));
}

}  // namespace
}  // namespace disredu::bindings

void bind_spread(py::module_& module) { module.def("spread", disredu::bindings::spread_points); }
