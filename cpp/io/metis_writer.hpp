#pragma once

#include <string>

#include "graph/csr.hpp"

namespace disredu {

// The METIS lines of the rows from `begin` up to `end`. `weights` is empty, or has the spelled
// weight of each of those rows.
std::string metis_lines(const Csr& graph, LocalId begin, LocalId end,
                        const std::vector<std::string>& weights);

}  // namespace disredu
