#include "bindings/solve.hpp"

#include <pybind11/stl.h>

#include <stdexcept>
#include <type_traits>

#include "graph/circuit.hpp"
#include "graph/verify.hpp"
#include "model/rivalry.hpp"

namespace py = pybind11;

namespace disredu::bindings {
namespace {

Weights weights_for(const Csr& graph, const Array<Weight>& weights) {
  if (weights.size() != graph.vertices()) throw std::length_error("one weight for each row");
  return view_of(weights);
}

py::tuple reduce_graph(CommHandle handle, const Csr& graph, const Array<Weight>& weights,
                       const Options& options, py::handle callbacks,
                       const std::optional<Array<int>>& blocks) {
  const Hooks hooks = to_hooks(callbacks, needs_of(callbacks));
  const auto reduction = collective(handle, [&](Communicator& comm) {
    Hints hints;
    if (blocks) hints.blocks = to_buffer(*blocks);
    return with_weights(
        comm, graph, weights_for(graph, weights), options, [&](const auto&... problem) {
          return std::make_shared<Reduction>(reduce(comm, problem..., hooks, hints));
        });
  });
  const std::shared_ptr<Csr> kernel(reduction, &reduction->kernel);
  return py::make_tuple(reduction, kernel, reduction->statistics);
}

py::tuple lift_mask(CommHandle handle, const Csr& graph, const Array<Weight>& weights,
                    const Reduction& reduction, const Array<bool>& chosen) {
  const Solution solution = collective(handle, [&](Communicator& comm) {
    return with_weights(comm, graph, weights_for(graph, weights), {},
                        [&](const Csr& rows, const Options&) {
                          return lift(comm, rows, reduction, to_mask(chosen));
                        });
  });
  return py::make_tuple(to_bools(solution.chosen), solution.weight, solution.upper_bound);
}

py::tuple trace_reduction(CommHandle handle, const Reduction& reduction) {
  Circuit circuit = collective(handle, [&](Communicator& comm) {
    return circuit_of(comm, *reduction.stages, reduction.kernel.distribution);
  });
  return py::make_tuple(to_array(std::move(circuit.gates.offsets)),
                        to_array(std::move(circuit.gates.items)),
                        to_array(std::move(circuit.outputs)));
}

// Takes the kernel's rows over.
py::tuple traced_reduction(CommHandle handle, Csr& kernel, Weight offset,
                           const Array<std::int64_t>& gate_offsets, const Array<Wire>& gate_inputs,
                           const Array<Wire>& outputs) {
  const auto reduction = collective(handle, [&](Communicator& comm) {
    Circuit circuit{{to_buffer(gate_offsets), to_buffer(gate_inputs)}, to_buffer(outputs)};
    auto stages = std::make_shared<Stages>();
    stages->push(stage_of(comm, std::move(circuit), kernel.distribution));
    Statistics statistics;
    statistics.kernel = {kernel.distribution.total(), comm.sum(kernel.arcs()) / 2, offset};
    return std::make_shared<Reduction>(Reduction{std::move(kernel), statistics, stages});
  });
  return py::make_tuple(reduction, std::shared_ptr<Csr>(reduction, &reduction->kernel));
}

py::tuple verify_mask(CommHandle handle, const Csr& graph, const Array<Weight>& weights,
                      const Array<bool>& chosen) {
  const Weight* own = weights_for(graph, weights).begin();
  const Mask mask = to_mask(chosen);
  bool has_negative = false;
  const Verdict verdict = collective(handle, [&](Communicator& comm) {
    const Verdict found = verify(comm, graph, own, mask);
    // The sign survives a bitwise or.
    Weight signs = 0;
    for (std::size_t v = 0; v < mask.size(); ++v) signs |= -Weight{mask[v]} & own[v];
    has_negative = comm.any(signs < 0);
    return found;
  });
  py::object conflict = py::none();
  if (verdict.conflict) conflict = py::make_tuple(verdict.conflict->from, verdict.conflict->to);
  return py::make_tuple(conflict, verdict.free_vertex, verdict.weight, verdict.size, has_negative);
}

py::tuple fields_of(const LogEntry& entry) {
  return py::make_tuple(entry.seconds, entry.method, entry.value, entry.is_bound);
}

template <class Names, class Values>
py::dict by_name(const Names& names, const Values& values) {
  py::dict named;
  for (std::size_t i = 0; i < names.size(); ++i) named[py::cast(names[i])] = values[i];
  return named;
}

}  // namespace

Hooks to_hooks(py::handle callbacks, const Needs& needs) {
  Hooks hooks;
  if (needs[kStop]) {
    hooks.should_stop = [callbacks] {
      return in_python([&] { return callbacks.attr("clock").attr("should_stop")().cast<bool>(); });
    };
  }
  if (needs[kShow]) {
    hooks.progress = [callbacks](const Progress& now) {
      in_python([&] {
        callbacks.attr("show")(now.phase, now.vertices_left, now.best_weight, now.upper_bound);
      });
    };
  }
  if (needs[kLog]) {
    hooks.log = [callbacks](const LogEntry& entry) {
      in_python([&] { callbacks.attr("log")(fields_of(entry)); });
    };
  }
  if (needs[kGoal]) {
    hooks.is_enough = [callbacks](Weight weight, Weight bound) {
      return in_python([&] { return callbacks.attr("is_enough")(weight, bound).cast<bool>(); });
    };
  }
  if (needs[kSave]) {
    hooks.checkpoint_interval_seconds =
        callbacks.attr("config").attr("checkpoint_interval").cast<double>();
    hooks.checkpoint = [callbacks](const Mask& chosen, Weight /*weight*/) {
      in_python([&] { callbacks.attr("call")("save", to_bools(chosen)); });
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
  py::dict methods;
  for (std::size_t i = 0; i < kMethodCount; ++i) {
    const auto& [seconds, steps] = statistics.counters.methods[i];
    if (seconds > 0)
      methods[py::cast(kMethodNames[i])] =
          py::dict(py::arg("seconds") = seconds, py::arg("steps") = steps);
  }
  fields["methods"] = methods;
  fields["seconds"] = statistics.seconds;
  fields["phase_seconds"] = by_name(kPhaseNames, statistics.phase_seconds);
  fields["rounds"] = statistics.rounds;
  fields["messages"] = statistics.messages;
  fields["bytes"] = statistics.bytes;
  fields["busiest_bytes"] = statistics.busiest_bytes;
  fields["busiest_work"] = statistics.busiest_work;
  fields["largest_regrouped_share"] = statistics.largest_regrouped_share;
  fields["threads"] = statistics.threads;
  fields["stopped"] = statistics.stopped;
  if (statistics.audited_steps > 0)
    fields["audit"] = py::make_tuple(statistics.audited_steps, statistics.audit_has_lost_track);
  py::list log;
  for (const LogEntry& entry : statistics.log) log.append(fields_of(entry));
  fields["log"] = log;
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
  py::class_<Options>(module, "Options")
      .def(py::init(&bindings::to_options))
      .def("within", [](Options options, double seconds, double whole_limit) {
        options.time_limit_seconds = seconds;
        options.used_seconds = whole_limit - seconds;
        return options;
      });
  py::class_<Statistics>(module, "Figures").def("as_dict", &bindings::to_dict);

  module.attr("RULE_NAMES") = kRuleNames;
  module.attr("METHOD_NAMES") = kMethodNames;
  module.attr("PAPER_RULES") = kPaperRules;
  module.attr("STRONG_RULES") = kStrongRules;
  py::dict limits;
  const Options defaults;
  for_each_setting(defaults, [&limits](const char* name, const auto& /*member*/, auto... range) {
    limits[name] = py::make_tuple(range...);
  });
  module.attr("SETTING_LIMITS") = limits;

  module.def("reduce", bindings::reduce_graph);
  module.def("lift", bindings::lift_mask);
  module.def("trace", bindings::trace_reduction);
  module.def("traced_reduction", bindings::traced_reduction);
  module.def("verify", bindings::verify_mask);
  module.def("pace_checks", [](bool is_paced) { checks_are_paced = is_paced; });
  bindings::bind_studies(module);
}
