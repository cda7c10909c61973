#include "bindings/solve.hpp"

#include <pybind11/stl.h>

#include <stdexcept>
#include <type_traits>

#include "graph/verify.hpp"
#include "solve/solve.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

using OptionalMask = std::optional<Array<std::uint8_t>>;
using OptionalBlocks = std::optional<Array<int>>;

// `callbacks` is a disredu.solving.callbacks.Callbacks that outlives the hooks.
Hooks to_hooks(py::handle callbacks) {
  Hooks hooks;
  hooks.should_stop = [callbacks] {
    return in_python([&] { return callbacks.attr("should_stop")().cast<bool>(); });
  };
  hooks.progress = [callbacks](const Progress& now) {
    in_python([&] { callbacks.attr("show")(now.phase, now.vertices_left, now.best_weight); });
  };
  if (!callbacks.attr("checkpoint").is_none()) {
    hooks.checkpoint_interval_seconds = callbacks.attr("checkpoint_interval").cast<double>();
    hooks.checkpoint = [callbacks](const Mask& chosen, Weight /*weight*/) {
      in_python([&] { callbacks.attr("save")(to_array(chosen)); });
    };
  }
  hooks.partitioner = [callbacks](const CoarseGraph& graph, int blocks, double imbalance) {
    return in_python([&] {
      const Array<int> assigned = callbacks.attr("partition")(
          to_array(graph.offsets), to_array(graph.neighbours), to_array(graph.edge_weights),
          to_array(graph.vertex_weights), blocks, imbalance);
      return std::vector<int>(assigned.data(), assigned.data() + assigned.size());
    });
  };
  return hooks;
}

Hints to_hints(const OptionalMask& initial, const OptionalBlocks& blocks) {
  Hints hints;
  if (initial) hints.initial = to_buffer(*initial);
  if (blocks) hints.blocks = to_buffer(*blocks);
  return hints;
}

py::dict to_dict(Solution solution) {
  py::list history;
  for (const Improvement& step : solution.history) {
    history.append(py::make_tuple(step.seconds, step.weight));
  }
  py::dict fields;
  fields["chosen"] = to_array(std::move(solution.chosen));
  fields["weight"] = solution.weight;
  fields["upper_bound"] = solution.upper_bound;
  fields["history"] = history;
  fields["statistics"] = bindings::to_dict(solution.statistics);
  return fields;
}

py::dict solve_graph(CommHandle handle, const Csr& graph, const py::dict& fields,
                     py::handle callbacks, const OptionalMask& initial,
                     const OptionalBlocks& blocks) {
  const Options options = to_options(fields);
  const Hooks hooks = to_hooks(callbacks);
  return to_dict(collective(handle, [&](Communicator& comm) {
    return solve(comm, graph, options, hooks, to_hints(initial, blocks));
  }));
}

py::tuple reduce_graph(CommHandle handle, const Csr& graph, const py::dict& fields,
                       py::handle callbacks, const OptionalBlocks& blocks) {
  const Options options = to_options(fields);
  const Hooks hooks = to_hooks(callbacks);
  const auto reduction = collective(handle, [&](Communicator& comm) {
    return std::make_shared<Reduction>(
        reduce(comm, graph, options, hooks, to_hints(std::nullopt, blocks)));
  });
  const std::shared_ptr<Csr> kernel(reduction, &reduction->kernel);
  return py::make_tuple(reduction, kernel, bindings::to_dict(reduction->statistics));
}

py::dict lift_mask(CommHandle handle, const Csr& graph, const Reduction& reduction,
                   const Array<std::uint8_t>& chosen) {
  return to_dict(collective(
      handle, [&](Communicator& comm) { return lift(comm, graph, reduction, to_buffer(chosen)); }));
}

py::tuple verify_mask(CommHandle handle, const Csr& graph, const Array<std::uint8_t>& chosen) {
  const Verdict verdict = collective(
      handle, [&](Communicator& comm) { return verify(comm, graph, to_buffer(chosen)); });
  py::object conflict = py::none();
  if (verdict.conflict) conflict = py::make_tuple(verdict.conflict->from, verdict.conflict->to);
  return py::make_tuple(conflict, verdict.free_vertex, verdict.weight, verdict.size);
}

template <class Names, class Values>
py::dict by_name(const Names& names, const Values& values) {
  py::dict named;
  for (std::size_t i = 0; i < names.size(); ++i) named[py::cast(names[i])] = values[i];
  return named;
}

}  // namespace

Options to_options(const py::dict& fields) {
  Options options;
  for_each_setting(options, [&fields](const char* name, auto& member, auto... /*limits*/) {
    member = fields[name].cast<std::remove_reference_t<decltype(member)>>();
  });
  return options;
}

py::dict to_dict(const Statistics& statistics) {
  py::dict fields;
  fields["cut_edges"] = statistics.cut_edges;
  fields["kernel_vertices"] = statistics.kernel.vertices;
  fields["kernel_edges"] = statistics.kernel.edges;
  fields["offset"] = statistics.kernel.offset;
  fields["applied"] = by_name(kRuleNames, statistics.counters.applied);
  fields["removed"] = by_name(kRuleNames, statistics.counters.removed);
  fields["events"] = by_name(kEventNames, statistics.counters.events);
  fields["seconds"] = statistics.seconds;
  fields["phase_seconds"] = by_name(kPhaseNames, statistics.phase_seconds);
  fields["rounds"] = statistics.rounds;
  fields["messages"] = statistics.messages;
  fields["bytes"] = statistics.bytes;
  fields["busiest_bytes"] = statistics.busiest_bytes;
  fields["busiest_work"] = statistics.busiest_work;
  fields["largest_regrouped_share"] = statistics.largest_regrouped_share;
  fields["stopped"] = statistics.stopped;
  return fields;
}

}  // namespace disredu::bindings

void bind_solve(py::module_& module) {
  using namespace disredu;
  py::enum_<Method>(module, "Method")
      .value("greedy", Method::kGreedy)
      .value("reduce_and_greedy", Method::kReduceAndGreedy)
      .value("reduce_and_peel", Method::kReduceAndPeel)
      .value("auto", Method::kAuto);
  py::enum_<Rating>(module, "Rating")
      .value("ratio", Rating::kRatio)
      .value("difference", Rating::kDifference);
  const py::class_<Reduction, std::shared_ptr<Reduction>> reduction(module, "Reduction");

  module.attr("RULE_NAMES") = kRuleNames;
  module.attr("PAPER_RULES") = kPaperRules;
  module.attr("STRONG_RULES") = kStrongRules;
  py::dict limits;
  const Options defaults;
  for_each_setting(defaults, [&limits](const char* name, const auto& /*member*/, auto... range) {
    limits[name] = py::make_tuple(range...);
  });
  module.attr("SETTING_LIMITS") = limits;

  module.def("solve", bindings::solve_graph);
  module.def("reduce", bindings::reduce_graph);
  module.def("lift", bindings::lift_mask);
  module.def("verify", bindings::verify_mask);
  bindings::bind_studies(module);
}
