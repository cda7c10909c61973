#pragma once

#include <functional>
#include <optional>

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace disredu {

// The left vertices come first, and only they have lists.
struct BipartiteGraph {
  Buffer<Weight> weights;
  Buffer<std::uint32_t> left_offsets{0};
  Buffer<LocalId> right_neighbours;
};

// A best independent set, from a minimum cut by push-relabel. Calls may_go_on(work so far) now and
// then, and returns nothing once that says no.
std::optional<Mask> solve_bipartite(const BipartiteGraph& graph,
                                    const std::function<bool(std::int64_t)>& may_go_on);

}  // namespace disredu
