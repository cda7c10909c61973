#pragma once

#include "base/random.hpp"
#include "spread/sites.hpp"

namespace disredu {

using Tiling = std::vector<std::vector<CellId>>;

// Groups the cells into few tiles, within which no two sites are apart. So a layout has at most one
// site in each. No cell may be wider than the limit. Adds to `work`.
Tiling tiles_of(const Terrain& terrain, const Buffer<CellId>& cells, double limit, Random& random,
                std::int64_t& work);

}  // namespace disredu
