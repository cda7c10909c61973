#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "comm/communicator.hpp"
#include "graph/csr.hpp"
#include "graph/logic.hpp"

namespace disredu {

// A step from one distributed graph to the next, and the way back for its solutions.
class Stage {
 public:
  Stage() = default;
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  // Collective. From a set over this rank's rows after the step to one over its rows before.
  virtual Mask lift(Communicator& comm, const Mask& after) const = 0;
  // The same for all sets at once.
  virtual Wires trace(Communicator& comm, Gates& gates, const Wires& after) const = 0;
  // Collective, the other way: a guess at the counterpart of a set, which need not be independent.
  virtual Mask project(Communicator& comm, const Mask& before) const = 0;
};

// For a stage that has one template lift_in(comm, logic, after) for both.
template <class Derived>
class StageOf : public Stage {
 public:
  Mask lift(Communicator& comm, const Mask& after) const final {
    Truth truth;
    return static_cast<const Derived&>(*this).lift_in(comm, truth, after);
  }
  Wires trace(Communicator& comm, Gates& gates, const Wires& after) const final {
    return static_cast<const Derived&>(*this).lift_in(comm, gates, after);
  }

 private:
  StageOf() = default;
  friend Derived;
};

struct Step {
  Csr rows;
  std::unique_ptr<Stage> way_back;
};

class Stages {
 public:
  void push(std::unique_ptr<Stage> stage) { stages_.push_back(std::move(stage)); }
  // Takes over stages that follow its own.
  void append(Stages later) {
    for (std::unique_ptr<Stage>& stage : later.stages_) push(std::move(stage));
  }

  [[nodiscard]] std::size_t count() const { return stages_.size(); }

  // Collective. From a set over the graph after `from` stages to one after `to`. Forwards, it need
  // not stay independent.
  Mask carry(Communicator& comm, Mask chosen, std::size_t from, std::size_t to) const {
    while (from > to) chosen = stages_[--from]->lift(comm, chosen);
    while (from < to) chosen = stages_[from++]->project(comm, chosen);
    return chosen;
  }
  Mask lift(Communicator& comm, Mask chosen) const {
    return carry(comm, std::move(chosen), count(), 0);
  }
  Wires trace(Communicator& comm, Gates& gates, Wires wires) const {
    for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage) {
      wires = (*stage)->trace(comm, gates, wires);
    }
    return wires;
  }

 private:
  std::vector<std::unique_ptr<Stage>> stages_;
};

}  // namespace disredu
