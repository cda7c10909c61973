#include "spread/tile_proof.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "spread/tuning.hpp"

namespace disredu {
namespace {

constexpr std::size_t kMostSpareTiles = 63;
constexpr std::size_t kMostFirstCells = 8192;
constexpr std::size_t kMostTableWords = 1 << 23;

std::size_t first_cells(const Terrain& terrain) {
  return std::min(static_cast<std::size_t>(tuning::tiles::kCellsPerPoint * terrain.count),
                  kMostFirstCells);
}

// Twice the centre, which orders alike.
double middle_of(Extent extent, int axis) { return extent.low[axis] + extent.high[axis]; }

template <class Iterator, class ExtentOf>
std::pair<int, double> longest_axis(Iterator first, Iterator last, int dimension,
                                    ExtentOf extent_of) {
  std::pair<int, double> cut;
  double longest = -1;
  for (int axis = 0; axis < dimension; ++axis) {
    double least = INFINITY;
    double most = -INFINITY;
    for (Iterator each = first; each != last; ++each) {
      least = std::min(least, middle_of(extent_of(*each), axis));
      most = std::max(most, middle_of(extent_of(*each), axis));
    }
    if (most - least > longest) {
      longest = most - least;
      cut = {axis, (least + most) / 2};
    }
  }
  return cut;
}

}  // namespace

TileProof::TileProof(const Terrain& terrain, double limit, std::uint64_t seed)
    : terrain_(terrain), sites_(terrain.sites), limit_(limit), random_(seed), choices_(1) {
  Buffer<CellId> cells = even_cells(terrain, limit, first_cells(terrain));
  const auto has_wide_cell = [&] {
    choices_.work += static_cast<std::int64_t>(cells.size() * (64 + sites_.dimension()));
    return std::any_of(cells.begin(), cells.end(),
                       [&](CellId cell) { return sites_.span(cell, cell) > limit; });
  };
  while (state_ == State::kOpen && has_wide_cell()) {
    const std::size_t finer = 2 * cells.size();
    if (finer > kMostFirstCells) {
      state_ = State::kTooLarge;
    } else {
      cells = even_cells(terrain, limit, finer, cells);
    }
  }
  if (state_ != State::kOpen) return;
  cells_ = tiles_of(terrain, cells, limit, random_, choices_.work);
  if (cells_.size() < terrain.count) state_ = State::kRefuted;
  if (cells_.size() > terrain.count + kMostSpareTiles) state_ = State::kTooLarge;
  if (state_ != State::kOpen) return;

  std::size_t most = 0;
  for (std::vector<CellId>& members : cells_) {
    members.insert(members.begin(), members[0]);
    most = std::max(most, members.size());
  }
  choices_.widen((most + 63) / 64);
  for (const std::vector<CellId>& members : cells_) {
    choices_.add_variable(members.size());
    favourites_.push_back(1 + random_.below(members.size() - 1));
  }
  link_tiles();
  std::vector<Variable> tiles(cells_.size());
  std::iota(tiles.begin(), tiles.end(), 0);
  variables_ = count_empty(tiles.data(), tiles.data() + tiles.size()).variable + 1;
  if (cells_.size() == terrain.count) {
    for (const Variable tile : tiles) choices_.forbid(tile, 0);
  }
}

double TileProof::work_to_begin(const Terrain& terrain) {
  const int dimension = terrain.sites.dimension();
  const double cells = std::min<double>(
      terrain.sites.size(),
      std::min(first_cells(terrain) << std::clamp(dimension - 3, 0, 4), kMostFirstCells));
  return cells * cells * work_of_distance(dimension) / 2;
}

// Gives tables to the tiles that have sites too close to each other.
void TileProof::link_tiles() {
  linked_up_to_ = limit_ * (1 + tuning::tiles::kStaleness);
  const int dimension = sites_.dimension();
  const auto may_be_close = [&](CellId a, CellId b) {
    const Extent one = sites_.extent(a);
    const Extent other = sites_.extent(b);
    double sum = 0;
    for (int axis = 0; axis < dimension; ++axis) {
      const double gap =
          std::max({one.low[axis] - other.high[axis], other.low[axis] - one.high[axis], 0.0});
      sum += gap * gap;
    }
    return sum <= linked_up_to_;
  };
  for (Variable a = 0; a < cells_.size(); ++a) {
    check_interrupt();
    for (Variable b = 0; b < a; ++b) {
      const auto& known = choices_.tables(a);
      if (std::any_of(known.begin(), known.end(), [&](const auto& t) { return t.other == b; }))
        continue;
      const auto is_close_to_b = [&](CellId cell) {
        return std::any_of(cells_[b].begin() + 1, cells_[b].end(),
                           [&](CellId other) { return may_be_close(cell, other); });
      };
      if (std::any_of(cells_[a].begin() + 1, cells_[a].end(), is_close_to_b))
        choices_.add_tables(a, b);
      choices_.work += cells_[a].size() * cells_[b].size();
    }
  }
  const std::size_t words = choices_.words();
  for (Variable tile = 0; tile < cells_.size(); ++tile) {
    check_interrupt();
    for (Choices::Table& table : choices_.tables(tile)) {
      table.rows.assign(cells_[tile].size() * words, 0);
      const std::vector<CellId>& others = cells_[table.other];
      std::vector<Extent> extents;
      extents.reserve(others.size());
      for (const CellId other : others) extents.push_back(sites_.extent(other));
      with_dimension(dimension, [&](auto axes) {
        for (Value value = 0; value < cells_[tile].size(); ++value) {
          Bits* row = &table.rows[value * words];
          const Extent own = sites_.extent(cells_[tile][value]);
          for (Value other = 0; other < others.size(); ++other) {
            const bool agrees =
                value == 0 || other == 0 || farthest(own, extents[other], axes) > limit_;
            row[other / 64] |= Bits{agrees} << (other % 64);
          }
        }
      });
      choices_.work += cells_[tile].size() * others.size() * work_of_distance(dimension) / 2;
    }
    choices_.touch(tile);
  }
}

// Counts along a tree of regions, so that a clause can say how many tiles of a region are empty.
TileProof::Tally TileProof::count_empty(Variable* first, Variable* last) {
  if (last - first == 1) return {*first, 1};
  const auto extent_of = [&](Variable tile) {
    return sites_.extent(cells_[tile][cells_[tile].size() / 2]);
  };
  const int axis = longest_axis(first, last, sites_.dimension(), extent_of).first;
  std::stable_sort(first, last, [&](Variable a, Variable b) {
    return middle_of(extent_of(a), axis) < middle_of(extent_of(b), axis);
  });
  Variable* middle = first + ((last - first) / 2);
  const std::array<Tally, 2> halves = {count_empty(first, middle), count_empty(middle, last)};
  const auto spare = static_cast<Value>(cells_.size() - terrain_.count);
  const Value most = std::min(spare, halves[0].most + halves[1].most);
  const Tally whole = {choices_.add_variable(most + 1), most};

  const std::size_t words = choices_.words();
  for (Value left = 0; left <= halves[0].most; ++left) {
    for (Value right = left == 0 ? 1 : 0; right <= halves[1].most && left + right <= spare + 1;
         ++right) {
      // One half has fewer empty tiles than that, or the whole has at least their sum.
      Buffer<Bits> sets(3 * words, 0);
      std::vector<Choices::Literal> literals;
      for (const auto& [half, count] : {std::pair(halves[0], left), std::pair(halves[1], right)}) {
        if (count == 0) continue;
        Bits* values = &sets[literals.size() * words];
        if (half.variable < cells_.size()) {
          for (Value value = 1; value < cells_[half.variable].size(); ++value)
            put_value(values, value, true);
        } else {
          values[0] = first_bits(count);
        }
        literals.push_back({half.variable, values});
      }
      sets[2 * words] = first_bits(most + 1) & ~first_bits(left + right);
      if (left + right <= most) literals.push_back({whole.variable, &sets[2 * words]});
      choices_.add_clause(literals);
    }
  }
  return whole;
}

// Keeps the half of the tile's cells that is nearer to its favourite.
void TileProof::halve(Variable tile, Bits* kept) {
  found_.clear();
  for_each_value(choices_.domain(tile), choices_.words(),
                 [&](Value value) { found_.push_back(value); });
  const auto extent_of = [&](Value value) { return sites_.extent(cells_[tile][value]); };
  const auto [axis, cut] =
      longest_axis(found_.begin(), found_.end(), sites_.dimension(), extent_of);
  const bool is_low = middle_of(extent_of(favourites_[tile]), axis) <= cut;
  std::size_t count = 0;
  for (const Value value : found_) {
    if ((middle_of(extent_of(value), axis) <= cut) != is_low) continue;
    put_value(kept, value, true);
    ++count;
  }
  if (count == 0 || count == found_.size()) put_value(kept, found_[0], count == 0);
  choices_.work += found_.size() * 2 * sites_.dimension();
}

// Settles first which tiles are empty, and only then where in them the sites lie. Returns false if
// each variable has one value left.
bool TileProof::decide() {
  const std::size_t words = choices_.words();
  Variable chosen = kNoVertex;
  std::pair<bool, double> highest = {false, -1};
  for (Variable v = 0; v < variables_; ++v) {
    const Bits* own = choices_.domain(v);
    const bool is_tile = v < cells_.size();
    std::size_t count = 0;
    for (std::size_t i = 0; i < words; ++i) count += count_bits(own[i]);
    if (is_tile && !has_value(own, favourites_[v])) {
      std::size_t skipped = random_.below(count);
      for_each_value(own, words, [&](Value value) {
        if (skipped-- == 0) favourites_[v] = value;
      });
    }
    const std::pair urgency(!is_tile || has_value(own, 0), choices_.activity(v));
    if (count > 1 && urgency > highest) std::tie(highest, chosen) = std::pair(urgency, v);
  }
  choices_.work += static_cast<std::int64_t>(variables_ * (words + 2));
  if (chosen == kNoVertex) return false;
  kept_.assign(words, 0);
  const Bits* own = choices_.domain(chosen);
  if (chosen >= cells_.size()) {
    kept_[0] = only(lowest(own[0]));
  } else if (!has_value(own, 0)) {
    halve(chosen, kept_.data());
  } else if (favourites_[chosen] == 0) {
    kept_[0] = 1;
  } else {
    std::copy_n(own, words, kept_.begin());
    put_value(kept_.data(), 0, false);
  }
  choices_.decide(chosen, kept_.data());
  return true;
}

// The cells fit. Either a site from each does too, or the cells of those that do not are split.
void TileProof::examine() {
  std::vector<Variable> tiles;
  found_.clear();
  for (Variable tile = 0; tile < cells_.size(); ++tile) {
    if (has_value(choices_.domain(tile), 0)) continue;
    tiles.push_back(tile);
    found_.push_back(terrain_.room.roomiest(cells_[tile][favourites_[tile]]));
  }
  choices_.go_back(0);
  state_ = State::kFits;
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    const auto is_close = [&](LocalId other) {
      return other != found_[i] &&
             between(sites_.place(found_[i]), sites_.place(other), sites_.dimension()) <= limit_;
    };
    if (std::none_of(found_.begin(), found_.end(), is_close)) continue;
    state_ = State::kOpen;
    split(tiles[i], favourites_[tiles[i]]);
  }
  found_.resize(terrain_.count);
  std::size_t words = 0;
  for (Variable tile = 0; tile < cells_.size(); ++tile)
    words += cells_[tile].size() * choices_.tables(tile).size() * choices_.words();
  if (state_ == State::kOpen && words > kMostTableWords) state_ = State::kTooLarge;
}

// A single site stays as it is, but its rows are brought up to the limit.
void TileProof::split(Variable tile, Value value) {
  std::vector<CellId>& members = cells_[tile];
  std::vector<Value> parts;
  const auto add = [&](CellId part) {
    if (terrain_.room[part] <= limit_) return;
    parts.push_back(parts.empty() ? value : members.size());
    if (parts.size() == 1) {
      members[value] = part;
      return;
    }
    members.push_back(part);
    if (members.size() > 64 * choices_.words())
      choices_.widen(choices_.words() + 1 + (choices_.words() / 4));
    choices_.copy_value(tile, value, parts.back());
  };
  if (sites_.is_single(members[value])) {
    parts = {value};
  } else {
    sites_.for_each_part(members[value], add);
  }
  const std::size_t words = choices_.words();
  for (Choices::Table& table : choices_.tables(tile)) {
    Bits* mirrored = choices_.tables(table.other)[table.mirror].rows.data();
    // A part agrees with no cell that the whole did not.
    kept_.assign(&table.rows[value * words], &table.rows[value * words] + words);
    table.rows.resize(members.size() * words, 0);
    for (const Value part : parts) {
      const Extent own = sites_.extent(members[part]);
      with_dimension(sites_.dimension(), [&](auto dimension) {
        for_each_value(kept_.data(), words, [&](Value other) {
          const bool agrees = other == 0 || farthest(own, sites_.extent(cells_[table.other][other]),
                                                     dimension) > limit_;
          put_value(&table.rows[part * words], other, agrees);
          put_value(mirrored + (other * words), part, agrees);
          choices_.work += 4 * dimension;
        });
      });
    }
    choices_.touch(table.other);
  }
  choices_.touch(tile);
}

std::size_t TileProof::spare_tiles() const {
  if (state_ == State::kTooLarge) return kMostSpareTiles + 1;
  return cells_.size() - std::min<std::size_t>(cells_.size(), terrain_.count);
}

void TileProof::raise(double limit) {
  limit_ = limit;
  if (state_ == State::kRefuted || state_ == State::kTooLarge) return;
  state_ = State::kOpen;
  choices_.go_back(0);
  // Tables of a lower limit only agree too often, which examine() mends where it matters.
  if (limit > linked_up_to_) link_tiles();
  for (Variable tile = 0; tile < cells_.size(); ++tile) {
    for (Value value = 1; value < cells_[tile].size(); ++value) {
      if (terrain_.room[cells_[tile][value]] <= limit) choices_.forbid(tile, value);
    }
  }
}

std::int64_t TileProof::advance(std::int64_t work) {
  using namespace tuning::tiles;
  while (state_ == State::kOpen && choices_.work < work) {
    choices_.settle();
    if (choices_.is_refuted()) {
      state_ = State::kRefuted;
    } else if (choices_.dead_ends() >= next_restart_) {
      next_restart_ = choices_.dead_ends() + kRestart;
      choices_.go_back(0);
      choices_.forget(kClauses + std::llround(kClauseGrowth * std::sqrt(choices_.dead_ends())));
    } else if (!decide()) {
      examine();
    }
  }
  return std::exchange(choices_.work, 0);
}

}  // namespace disredu
