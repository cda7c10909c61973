#pragma once

#include "items/all_pairs.hpp"

// From items to edges. All functions are collective, and count each edge at both its ends.
namespace disredu {

// Up to this many arcs, listing them all costs time and memory in proportion to the input.
// Tests scale it down, so that small problems are treated as large ones are.
inline double listing_scale = 1;
inline double few_arcs(GlobalId items) {
  return listing_scale * ((1 << 24) + (8 * static_cast<double>(items)));
}

// The arcs among the items of a mask, judged by a sample. It is coarse far above few_arcs().
double estimate_arcs(Communicator& comm, const Conflicts& conflicts, const Mask& among);

// few_arcs(), and more for the memory that the traits take.
double listable_arcs(Communicator& comm, const Conflicts& conflicts);

// Whether listing the pairs of equal traits would cost more than the passes over the other items
// that a solve with no list takes.
bool have_many_copies(Communicator& comm, const Conflicts& conflicts);

std::int64_t count_arcs(Communicator& comm, const Conflicts& conflicts);

// The own items' positions among those of all ranks.
Buffer<GlobalId> own_ids(Communicator& comm, const Conflicts& conflicts);

// The graph whose rows are the own items, with weights of 1.
Csr list_own_rows(Communicator& comm, const Conflicts& conflicts);

// The graph whose rows are the given items, and sorted.
Csr list_given_rows(Communicator& comm, const Conflicts& conflicts, const Comparing& how = {});

// The names of the items that hold each of some elements, which all ranks that share one must list,
// in increasing order. Each list comes to the element's first holder.
Lists<GlobalId> list_holders(Communicator& comm, const Conflicts& conflicts,
                             const Buffer<GlobalId>& names, Span<const LocalId> elements);

}  // namespace disredu
