#include "graph/circuit.hpp"

#include <numeric>

#include "base/errors.hpp"
#include "graph/id_index.hpp"

namespace disredu {
namespace {

class CircuitStage final : public StageOf<CircuitStage> {
 public:
  CircuitStage(Communicator& comm, Circuit circuit, Distribution kernel)
      : circuit_(std::move(circuit)),
        kernel_(std::move(kernel)),
        gates_{comm.running_totals(static_cast<std::int64_t>(gate_count()))},
        rank_(comm.rank()) {
    const std::int64_t sources = kernel_.total() + gates_.total();
    Buffer<GlobalId> foreign;
    for (const Wires* wires : {&circuit_.gates.items, &circuit_.outputs}) {
      for (const Wire wire : *wires) {
        if (wire < 0 || source_of(wire) >= sources) throw InputError("the trace is damaged");
        if (wire > 1 && owner_of(source_of(wire)) != rank_) foreign.push_back(source_of(wire));
      }
    }
    foreign_ = IdIndex(foreign.size(), sources, [&](std::size_t i) { return foreign[i]; });
  }

  // Values are those of this rank's kernel vertices, then of its gates, then of foreign sources.
  template <class Logic, class Value>
  Buffer<Value> lift_in(Communicator& comm, Logic& logic, const Buffer<Value>& after) const {
    const std::size_t first_foreign = after.size() + gate_count();
    Buffer<Value> values = after;
    values.resize(first_foreign + foreign_.ids().size(), Logic::kUnknown);
    const auto value_of = [&](Wire wire) -> Value {
      if (wire < 2) return static_cast<Value>(wire);
      const Value value = values[place_of(source_of(wire))];
      return value == Logic::kUnknown ? value : static_cast<Value>(value ^ (wire & 1));
    };
    Buffer<GlobalId> awaited = foreign_.ids();
    Buffer<std::int64_t> open(gate_count());
    std::iota(open.begin(), open.end(), 0);
    const auto evaluate = [&](std::int64_t gate) {
      const Span<const Wire> inputs = circuit_.gates[gate];
      const auto is_unknown = [&](Wire wire) { return value_of(wire) == Logic::kUnknown; };
      if (std::any_of(inputs.begin(), inputs.end(), is_unknown)) return false;
      values[after.size() + gate] = logic.any_of(inputs, value_of);
      return true;
    };
    for (std::int64_t before = INT64_MAX; before > 0;) {
      std::size_t kept = 0;
      for (const std::int64_t gate : open) {
        if (!evaluate(gate)) open[kept++] = gate;
      }
      open.resize(kept);
      const Buffer<Value> answers = ask(
          comm, awaited, [&](GlobalId source) { return owner_of(source); },
          [&](GlobalId source) { return values[place_of(source)]; });
      kept = 0;
      for (std::size_t i = 0; i < answers.size(); ++i) {
        values[place_of(awaited[i])] = answers[i];
        if (answers[i] == Logic::kUnknown) awaited[kept++] = awaited[i];
      }
      awaited.resize(kept);
      const std::int64_t left = comm.sum(static_cast<std::int64_t>(open.size() + awaited.size()));
      if (std::exchange(before, left) == left) throw InputError("the trace is damaged");
    }
    Buffer<Value> lifted(circuit_.outputs.size());
    std::transform(circuit_.outputs.begin(), circuit_.outputs.end(), lifted.begin(), value_of);
    return lifted;
  }

  // Gates do not say what a kernel vertex stands for, so the guess is the empty set.
  Mask project(Communicator& /*comm*/, const Mask& /*before*/) const override {
    Mask nothing(kernel_.starts[rank_ + 1] - kernel_.starts[rank_], 0);
    return nothing;
  }

 private:
  [[nodiscard]] std::size_t gate_count() const { return circuit_.gates.offsets.size() - 1; }

  [[nodiscard]] int owner_of(GlobalId source) const {
    return source < kernel_.total() ? kernel_.owner(source)
                                    : gates_.owner(source - kernel_.total());
  }

  [[nodiscard]] std::size_t place_of(GlobalId source) const {
    const GlobalId own_vertices = kernel_.starts[rank_ + 1] - kernel_.starts[rank_];
    if (owner_of(source) != rank_) return own_vertices + gate_count() + foreign_.position(source);
    if (source < kernel_.total()) return source - kernel_.starts[rank_];
    return own_vertices + (source - kernel_.total() - gates_.starts[rank_]);
  }

  Circuit circuit_;
  Distribution kernel_;
  Distribution gates_;
  int rank_;
  IdIndex foreign_;
};

}  // namespace

Circuit circuit_of(Communicator& comm, const Stages& stages, const Distribution& kernel) {
  Wires inputs;
  for (GlobalId v = kernel.starts[comm.rank()]; v < kernel.starts[comm.rank() + 1]; ++v) {
    inputs.push_back(wire_from(v));
  }
  Gates gates(kernel.total(), comm.rank(), comm.size());
  Wires outputs = stages.trace(comm, gates, std::move(inputs));
  Circuit circuit{std::move(gates.lists), std::move(outputs)};

  // Until now the ranks' gates were numbered in turn.
  const std::vector<std::int64_t> starts =
      comm.running_totals(static_cast<std::int64_t>(circuit.gates.offsets.size()) - 1);
  for (Wires* wires : {&circuit.gates.items, &circuit.outputs}) {
    for (Wire& wire : *wires) {
      const std::int64_t gate = source_of(wire) - kernel.total();
      if (gate < 0) continue;
      wire = wire_from(kernel.total() + starts[gate % comm.size()] + (gate / comm.size())) +
             (wire & 1);
    }
  }
  return circuit;
}

std::unique_ptr<Stage> stage_of(Communicator& comm, Circuit circuit, const Distribution& kernel) {
  return std::make_unique<CircuitStage>(comm, std::move(circuit), kernel);
}

}  // namespace disredu
