#pragma once

#include "graph/local_graph.hpp"

namespace disredu {

// The best independent set known of a whole graph.
class BestSet {
 public:
  BestSet(const LocalGraph& graph, Mask chosen);

  [[nodiscard]] const Mask& chosen() const { return chosen_; }
  [[nodiscard]] Weight weight() const { return weight_; }
  // Rises with every change.
  [[nodiscard]] std::int64_t version() const { return version_; }

  // Becomes a best set within its union with another independent set. That union is bipartite, so
  // this is one minimum cut. Ties go to the other, which lets the set drift. Returns the work.
  std::int64_t absorb(Span<const LocalId> other);

  // The result must be independent.
  void flip(Span<const LocalId> vertices);

 private:
  [[nodiscard]] bool is_independent_at(Span<const LocalId> vertices) const;

  const LocalGraph& graph_;
  Mask chosen_;
  Weight weight_ = 0;
  std::int64_t version_ = 0;
  Buffer<LocalId> places_;
};

}  // namespace disredu
