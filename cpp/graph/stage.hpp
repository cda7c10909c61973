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

  // Collective.
  Mask lift(Communicator& comm, Mask chosen) const {
    for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage) {
      chosen = (*stage)->lift(comm, chosen);
    }
    return chosen;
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
