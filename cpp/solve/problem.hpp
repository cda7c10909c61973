#pragma once

#include <string>

#include "graph/local_graph.hpp"
#include "graph/stage.hpp"
#include "solve/options.hpp"

namespace disredu {

enum class Wanted : std::uint8_t { kIndependentSet, kClique };

// The one step from what the caller poses to what the core solves: the graph on the vertices of
// positive weight, and the hints for those. Every phase relies on positive weights, and none is
// given anything of the caller's but through this. The functions are collective.
class Problem {
 public:
  // `given` must outlive it. Throws InputError if the hints do not fit.
  Problem(Communicator& comm, const Csr& given, const Hints& hints,
          Wanted wanted = Wanted::kIndependentSet);

  [[nodiscard]] const Csr& rows() const { return positive_ ? *positive_ : given_; }
  [[nodiscard]] const Hints& hints() const { return hints_; }

  // From a maximal set over rows() to one over the caller's. It gains the vertices of weight 0 that
  // fit.
  [[nodiscard]] Mask answer(Mask chosen) const;
  // For each of rows(), its id in the caller's graph.
  [[nodiscard]] Buffer<GlobalId> callers_ids() const;
  // Leads back likewise, but adds nothing.
  Stages take_stages() { return std::move(way_back_); }

 private:
  Communicator& comm_;
  const Csr& given_;
  // Unset if that is the whole graph.
  std::optional<Csr> positive_;
  Wanted wanted_;
  bool has_zero_weight_ = false;
  Hints hints_;
  Stages way_back_;
};

// Collective. Throws an InputError that starts with `what` unless the set is independent.
void require_independent(Communicator& comm, const Csr& graph, const Mask& chosen,
                         const std::string& what);

}  // namespace disredu
