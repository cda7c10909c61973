#pragma once

#include "base/random.hpp"
#include "bound/priced_rows.hpp"

namespace disredu {

// Groups the vertices into parts of at most that size, so that the rows with the highest
// multipliers lie within parts. Returns each vertex's part, counted from 0. Adds to `work`.
Buffer<LocalId> cluster_by_rows(const PricedRows& priced, LocalId vertices, LocalId most_size,
                                Random& random, std::int64_t& work);

}  // namespace disredu
