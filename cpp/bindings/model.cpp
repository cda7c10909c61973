#include "model/model.hpp"

#include "bindings/solve.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

using OptionalMask = std::optional<Array<bool>>;
using Pair = std::pair<Array<Weight>, Array<Weight>>;
// The members of Model up to the priority.
using Posed = std::tuple<const Rivalry&, Array<Weight>, bool, OptionalMask, OptionalMask,
                         OptionalMask, std::optional<std::int64_t>, std::optional<std::int64_t>,
                         std::optional<Array<std::int64_t>>, std::int64_t, std::optional<Pair>>;
// Hints::initial, blocks, groups and optimum, and then the members of Request but the last.
using Asked = std::tuple<OptionalMask, std::optional<Array<int>>, std::optional<Pair>, OptionalMask,
                         OptionalMask, OptionalMask, std::size_t, std::optional<Weight>>;

std::optional<Mask> to_optional(const OptionalMask& mask) {
  return mask ? std::optional(to_mask(*mask)) : std::nullopt;
}

Model to_model(const Posed& posed) {
  const auto& [rivalry, weights, wants_cover, include, exclude, existing, max_size, exact_size,
               costs, budget, priority] = posed;
  Model model = {rivalry,
                 view_of(weights),
                 wants_cover,
                 to_optional(include),
                 to_optional(exclude),
                 to_optional(existing),
                 max_size,
                 exact_size,
                 {},
                 budget};
  if (costs) model.costs = to_buffer(*costs);
  if (priority) model.priority = {to_buffer(priority->first), to_buffer(priority->second)};
  return model;
}

Request to_request(const Asked& asked) {
  const auto& [initial, blocks, groups, optimum, near, reweighed, count, threshold] = asked;
  Request request = {{to_optional(initial), {}, {}, to_optional(optimum)},
                     to_optional(near),
                     to_optional(reweighed),
                     count,
                     threshold};
  if (blocks) request.blocks = to_buffer(*blocks);
  if (groups) request.groups = {to_buffer(groups->first), to_buffer(groups->second)};
  return request;
}

// Lets the function call the method of that name.
template <class Result, class... Masks>
void connect(std::function<Result(Masks...)>& function, py::handle callbacks, const char* name) {
  function = [callbacks, name](Masks... masks) {
    return in_python([&] {
      const py::object result = callbacks.attr("call")(name, to_bools(masks)...);
      if constexpr (std::is_same_v<Result, Bracket>) {
        const auto [low, high] = result.cast<Pair>();
        return Bracket{to_buffer(low), to_buffer(high)};
      } else {
        return result.cast<Result>();
      }
    });
  };
}

py::tuple solve_model(CommHandle handle, const Posed& posed, const Asked& asked,
                      const Options& options, py::handle callbacks) {
  const Needs needs = needs_of(callbacks);
  const Hooks hooks = to_hooks(callbacks, needs);
  Outcome outcome = collective(handle, [&](Communicator& comm) {
    Model model = to_model(posed);
    Request request = to_request(asked);
    if (needs[kOwnWeights]) connect(model.bracket_weights, callbacks, "bracket_weights");
    if (needs[kOwnWeights]) connect(model.compare_weights, callbacks, "compare_weights");
    if (needs[kOwnCosts]) connect(model.can_afford, callbacks, "can_afford");
    if (needs[kAdmits]) connect(request.admits, callbacks, "admits");
    return solve(comm, model, options, hooks, request);
  });
  py::list answers;
  for (const Answer& answer : outcome.answers) {
    answers.append(py::make_tuple(to_bools(answer.chosen), answer.weight, answer.is_optimal,
                                  answer.is_rank_proved, answer.serial));
  }
  return py::make_tuple(answers, outcome.upper_bound, outcome.is_exhausted,
                        std::move(outcome.statistics));
}

py::tuple certify_model(CommHandle handle, const Posed& posed, const Asked& asked,
                        const Options& options, py::handle callbacks) {
  const Hooks hooks = to_hooks(callbacks, needs_of(callbacks));
  Certificate certificate = collective(handle, [&](Communicator& comm) {
    const Model model = to_model(posed);
    // Other weights cost a copy of the rows.
    const bool is_forced = model.include || model.exclude || model.existing;
    const Buffer<Weight> weights = is_forced ? undecided_weights(comm, model) : Buffer<Weight>();
    return model.rivalry.certify(comm, is_forced ? span_of(weights) : model.weights, options, hooks,
                                 to_request(asked));
  });
  const py::bytes lines(lines_of(certificate));
  return py::make_tuple(lines, to_array(std::move(certificate.multipliers)),
                        to_array(std::move(certificate.paid)), certificate.shift);
}

py::array undecided(CommHandle handle, const Posed& posed) {
  return to_array(collective(
      handle, [&](Communicator& comm) { return undecided_weights(comm, to_model(posed)); }));
}

py::array blocked_by(const Rivalry& rivalry, CommHandle handle, const Array<bool>& chosen,
                     bool stops) {
  return to_bools(collective(handle, [&](Communicator& comm) {
    return rivalry.blocked_by(comm, to_mask(chosen), stops);
  }));
}

}  // namespace
}  // namespace disredu::bindings

void bind_model(py::module_& module) {
  using namespace disredu;
  const py::keep_alive<0, 1> keeps_source;
  py::class_<Rivalry>(module, "Rivalry")
      .def_static("of_edges", Rivalry::of_edges, keeps_source)
      .def_static("of_missing_edges", Rivalry::of_missing_edges, keeps_source)
      .def_static("of_items", Rivalry::of_items, keeps_source)
      .def_static("of_listed_items", Rivalry::of_listed_items, keeps_source, py::keep_alive<0, 2>())
      .def("blocked_by", bindings::blocked_by);
  module.def("solve", bindings::solve_model);
  module.def("certify", bindings::certify_model);
  module.def("undecided_weights", bindings::undecided);
}
