#include "spread/tiling.hpp"

#include <numeric>

#include "base/bits.hpp"
#include "base/interrupt.hpp"
#include "spread/tuning.hpp"

namespace disredu {
namespace {

// Colours the graph of the cells that may be apart. Colouring greedily, class by class of an
// earlier colouring, never takes more colours and often takes fewer.
class Tiler {
 public:
  Tiler(const Sites& sites, const Buffer<CellId>& cells, double limit)
      : words_((cells.size() + 63) / 64), apart_(cells.size() * words_, 0) {
    std::vector<Extent> extents;
    extents.reserve(cells.size());
    for (const CellId cell : cells) extents.push_back(sites.extent(cell));
    with_dimension(sites.dimension(), [&](auto dimension) {
      for (std::size_t a = 0; a < cells.size(); ++a) {
        check_interrupt_at(a, cells.size());
        for (std::size_t b = 0; b < cells.size(); ++b) {
          const Bits is_apart = farthest(extents[a], extents[b], dimension) > limit ? 1 : 0;
          apart_[(a * words_) + (b / 64)] |= is_apart << (b % 64);
        }
      }
    });
  }

  Tiling recoloured(const Tiling& earlier) {
    Tiling tiles;
    barred_.clear();
    for (const std::vector<CellId>& members : earlier) {
      for (const CellId cell : members) {
        std::size_t tile = 0;
        while (tile < tiles.size() && (barred_[(tile * words_) + (cell / 64)] & only(cell % 64)))
          ++tile;
        if (tile == tiles.size()) {
          tiles.emplace_back();
          barred_.resize(barred_.size() + words_, 0);
        }
        tiles[tile].push_back(cell);
        Bits* barred = &barred_[tile * words_];
        const Bits* row = &apart_[cell * words_];
        for (std::size_t i = 0, words = words_; i < words; ++i) barred[i] |= row[i];
      }
    }
    return tiles;
  }

 private:
  std::size_t words_;
  Buffer<Bits> apart_;
  Buffer<Bits> barred_;
};

}  // namespace

Tiling tiles_of(const Terrain& terrain, const Buffer<CellId>& cells, double limit, Random& random,
                std::int64_t& work) {
  Tiler tiler(terrain.sites, cells, limit);
  work += cells.size() * cells.size() * work_of_distance(terrain.sites.dimension()) / 2;
  Tiling tiles = {std::vector<CellId>(cells.size())};
  std::iota(tiles[0].begin(), tiles[0].end(), 0);
  tiles = tiler.recoloured(tiles);
  for (std::int64_t pass = 0; pass < tuning::tiles::kPasses && tiles.size() >= terrain.count;
       ++pass) {
    check_interrupt();
    const std::uint32_t way = random.below(4);
    if (way == 0) {
      std::stable_sort(tiles.begin(), tiles.end(),
                       [](const auto& a, const auto& b) { return a.size() > b.size(); });
    } else if (way == 1) {
      for (std::size_t i = tiles.size(); i > 1; --i)
        std::swap(tiles[i - 1], tiles[random.below(i)]);
    } else {
      std::reverse(tiles.begin(), tiles.end());
    }
    tiles = tiler.recoloured(tiles);
    work += cells.size() * ((cells.size() / 256) + (tiles.size() / 2));
  }
  for (std::vector<CellId>& members : tiles) {
    std::sort(members.begin(), members.end());
    for (CellId& member : members) member = cells[member];
  }
  return tiles;
}

}  // namespace disredu
