#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "generate/generate.hpp"
#include "generate/sampling.hpp"
#include "graph/build.hpp"

namespace disredu {
namespace {

constexpr double kPointsPerTile = 256;
constexpr std::size_t kCachedTiles = 1024;

// The chance that two uniform points in the unit square are nearer than a radius of at most 1.
double chance_within(double radius) {
  return radius * radius * (M_PI + (radius * ((radius / 2) - (8.0 / 3))));
}

std::uint64_t z_order(std::uint64_t x, std::uint64_t y) {
  std::uint64_t index = 0;
  for (int bit = 0; bit < 32; ++bit) {
    index |= (((x >> bit) & 1) << (2 * bit)) | (((y >> bit) & 1) << ((2 * bit) + 1));
  }
  return index;
}

std::int64_t even_bits(std::uint64_t index) {
  std::uint64_t value = 0;
  for (int bit = 0; bit < 32; ++bit) value |= ((index >> (2 * bit)) & 1) << bit;
  return static_cast<std::int64_t>(value);
}

struct Point {
  double x;
  double y;
  GlobalId id;
};

// Points sorted into a square of cells, row by row.
struct Grid {
  std::vector<Point> points;
  std::vector<std::size_t> starts;
};

// The square has 2^levels tiles a side, each drawn from its own stream, and a tile has `cells_`
// cells a side. No cell is narrower than the radius, so neighbours lie in adjacent cells.
class Plane {
 public:
  Plane(GlobalId vertices, double radius, std::uint64_t seed)
      : seed_(seed),
        radius_(radius),
        levels_(levels_for(vertices, radius)),
        tiles_(std::int64_t{1} << levels_),
        cells_(std::max<std::int64_t>(
            static_cast<std::int64_t>(std::min(1 / radius, std::sqrt(vertices))) / tiles_, 1)),
        boxes_(vertices, 2 * levels_, seed),
        cache_(kCachedTiles) {}

  [[nodiscard]] GlobalId tile_count() const { return tiles_ * tiles_; }
  GlobalId first_id(std::uint64_t tile) { return boxes_.first_id(tile); }

  template <class Id>
  void append_rows(std::uint64_t tile, Buffer<EdgeId>& offsets, Buffer<Id>& neighbours) {
    surround(tile);
    const std::int64_t side = cells_ + 2;
    for (std::int64_t row = 1; row <= cells_; ++row) {
      check_interrupt();
      for (std::int64_t cell = (row * side) + 1; cell <= (row * side) + cells_; ++cell) {
        for (std::size_t i = padded_.starts[cell]; i < padded_.starts[cell + 1]; ++i) {
          for (const std::int64_t middle : {cell - side, cell, cell + side}) {
            append_near(padded_.points[i], middle, neighbours);
          }
          std::sort(neighbours.begin() + offsets.back(), neighbours.end());
          offsets.push_back(static_cast<EdgeId>(neighbours.size()));
        }
      }
    }
  }

 private:
  struct CachedTile {
    std::uint64_t index = UINT64_MAX;
    Grid grid;
  };

  static int levels_for(GlobalId vertices, double radius) {
    const double most_tiles =
        std::min(1 / radius, std::sqrt(static_cast<double>(vertices) / kPointsPerTile));
    return most_tiles < 2 ? 0 : std::ilogb(most_tiles);
  }

  template <class Id>
  void append_near(const Point& point, std::int64_t middle_cell, Buffer<Id>& neighbours) const {
    const std::size_t begin = padded_.starts[middle_cell - 1];
    const std::size_t end = padded_.starts[middle_cell + 2];
    std::size_t size = neighbours.size();
    neighbours.resize(size + end - begin);
    for (std::size_t i = begin; i < end; ++i) {
      const Point& other = padded_.points[i];
      const double dx = point.x - other.x;
      const double dy = point.y - other.y;
      neighbours[size] = other.id;
      size += static_cast<int>((dx * dx) + (dy * dy) < radius_ * radius_) &
              static_cast<int>(other.id != point.id);
    }
    neighbours.resize(size);
  }

  void draw(std::uint64_t tile, Grid& grid) {
    const PointBoxes::Ids ids = boxes_.in_box(tile);
    Random random = stream(seed_, Purpose::kContent, tile);
    grid.starts.assign((cells_ * cells_) + 1, 0);
    for (GlobalId i = 0; i < ids.count; ++i) {
      ++grid.starts[1 + uniform_below(random, cells_ * cells_)];
    }
    std::partial_sum(grid.starts.begin(), grid.starts.end(), grid.starts.begin());

    grid.points.resize(ids.count);
    const double width = 1 / static_cast<double>(tiles_ * cells_);
    const std::int64_t left = even_bits(tile) * cells_;
    const std::int64_t bottom = even_bits(tile >> 1) * cells_;
    for (std::int64_t cell = 0; cell < cells_ * cells_; ++cell) {
      const std::int64_t column = left + (cell % cells_);
      const std::int64_t row = bottom + (cell / cells_);
      for (std::size_t i = grid.starts[cell]; i < grid.starts[cell + 1]; ++i) {
        grid.points[i] = {(static_cast<double>(column) + random.unit()) * width,
                          (static_cast<double>(row) + random.unit()) * width,
                          ids.first + static_cast<GlobalId>(i)};
      }
    }
  }

  // Adjacent tiles differ in the low bits of their index, so they never share a cache entry.
  const Grid* tile_at(std::int64_t x, std::int64_t y) {
    if (x < 0 || y < 0 || x >= tiles_ || y >= tiles_) return nullptr;
    const std::uint64_t index = z_order(x, y);
    CachedTile& entry = cache_[index % kCachedTiles];
    if (std::exchange(entry.index, index) != index) draw(index, entry.grid);
    return &entry.grid;
  }

  // Fills padded_ with a tile and the ring of cells around it.
  void surround(std::uint64_t tile) {
    std::array<const Grid*, 9> around{};
    for (int i = 0; i < 9; ++i) {
      around[i] = tile_at(even_bits(tile) + (i % 3) - 1, even_bits(tile >> 1) + (i / 3) - 1);
    }
    padded_.points.clear();
    padded_.starts.assign(1, 0);
    const auto third = [&](std::int64_t i) { return (i >= 0 ? 1 : 0) + (i >= cells_ ? 1 : 0); };
    const auto wrapped = [&](std::int64_t i) { return i + ((1 - third(i)) * cells_); };
    for (std::int64_t row = -1; row <= cells_; ++row) {
      for (std::int64_t column = -1; column <= cells_; ++column) {
        if (const Grid* grid = around[(3 * third(row)) + third(column)]) {
          const std::int64_t cell = (wrapped(row) * cells_) + wrapped(column);
          padded_.points.insert(padded_.points.end(), grid->points.data() + grid->starts[cell],
                                grid->points.data() + grid->starts[cell + 1]);
        }
        padded_.starts.push_back(padded_.points.size());
      }
    }
  }

  std::uint64_t seed_;
  double radius_;
  int levels_;
  std::int64_t tiles_;
  std::int64_t cells_;
  PointBoxes boxes_;
  std::vector<CachedTile> cache_;
  Grid padded_;
};

}  // namespace

double rgg2d_radius(GlobalId vertices, double edges) {
  if (edges == 0) return 0;
  const double chance = edges / pairs_among(vertices);
  if (chance <= 0 || chance > chance_within(1)) {
    throw InputError("rgg2d joins at most 97% of all pairs of vertices; ask for fewer edges");
  }
  double low = 0;
  double high = 1;
  for (int step = 0; step < 100; ++step) {
    const double middle = (low + high) / 2;
    (chance_within(middle) < chance ? low : high) = middle;
  }
  return high;
}

Csr generate_rgg2d(Communicator& comm, GlobalId vertices, double radius, std::uint64_t seed) {
  if (std::isnan(radius) || radius < 0 || radius > 1) {
    throw InputError("the radius must be between 0 and 1");
  }
  const double edges = chance_within(radius) * pairs_among(vertices);
  require_feasible(vertices, edges, comm.size());
  // The floor keeps 1 / radius finite, and is far below the spacing of the coordinates.
  Plane plane(vertices, std::max(radius, 0x1p-600), seed);
  const Distribution tiles = spread_evenly(plane.tile_count(), comm.size());
  const GlobalId begin = tiles.starts[comm.rank()];
  const GlobalId end = tiles.starts[comm.rank() + 1];
  const GlobalId count = plane.first_id(end) - plane.first_id(begin);
  require_vertices_fit(count, 1);

  Csr graph;
  graph.distribution.starts = comm.running_totals(count);
  graph.neighbours = ids_for(vertices);
  graph.offsets.reserve(count + 1);
  std::visit(
      [&](auto& ids) {
        // The degree away from the square's border; room that is not used is never touched.
        const double degree = std::min(M_PI * radius * radius, 1.0) * static_cast<double>(vertices);
        ids.reserve(static_cast<std::size_t>(1.05 * degree * static_cast<double>(count)));
        for (GlobalId tile = begin; tile < end; ++tile) plane.append_rows(tile, graph.offsets, ids);
      },
      graph.neighbours);
  graph.weights.assign(count, 1);
  return graph;
}

}  // namespace disredu
