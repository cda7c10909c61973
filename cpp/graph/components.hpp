#pragma once

#include <vector>

#include "graph/local_graph.hpp"

namespace disredu {

// The connected components of a rank's local vertices.
class Components {
 public:
  explicit Components(const LocalGraph& graph);

  [[nodiscard]] std::uint32_t count() const { return static_cast<std::uint32_t>(whole_.size()); }
  // In increasing order.
  [[nodiscard]] Span<const LocalId> vertices(std::uint32_t component) const {
    return {members_.data() + starts_[component], members_.data() + starts_[component + 1]};
  }
  // Whether it has no ghost neighbour, and so is a component of the global graph.
  [[nodiscard]] bool is_whole(std::uint32_t component) const { return whole_[component]; }

 private:
  Buffer<LocalId> members_;
  Buffer<std::uint32_t> starts_;
  std::vector<bool> whole_;
};

}  // namespace disredu
