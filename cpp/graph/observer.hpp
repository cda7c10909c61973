#pragma once

#include <functional>
#include <string_view>

#include "graph/stage.hpp"
#include "graph/work_graph.hpp"

namespace disredu {

// Some whole components of the graph that so many stages have made of the input.
struct Scope {
  std::size_t stages = 0;
  Span<const LocalId> vertices;
};

// Hears of every inference, with the name of the rule or method that has made it. Callers hold a
// pointer that is null while nobody listens. It is for one rank only.
class Observer {
 public:
  Observer() = default;
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  virtual ~Observer() = default;

  // A rule has changed these vertices or their surroundings. The offset is that of its stage.
  virtual void reduced(std::string_view /*rule*/, const WorkGraph& /*graph*/,
                       Span<const LocalId> /*touched*/, Weight /*offset*/) {}
  // A stage has ended. The new graph's optimum plus the offset is that of the one before.
  virtual void advanced(std::string_view /*method*/, const Stage& /*stage*/,
                        const LocalGraph& /*graph*/, Weight /*offset*/) {}
  // No set in the scope weighs more.
  virtual void bounded(std::string_view /*method*/, const Scope& /*scope*/, Weight /*bound*/) {}
  // After fixing vertices or pruning a tree: every set in the scope that is heavier than `to_beat`
  // still passes the test, which takes a mask over the scope.
  virtual void narrowed(std::string_view /*method*/, const Scope& /*scope*/, Weight /*to_beat*/,
                        const std::function<bool(const Mask&)>& /*is_left*/) {}
};

}  // namespace disredu
