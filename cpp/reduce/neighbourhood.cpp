#include "reduce/neighbourhood.hpp"

#include <cstring>

#include "base/vectorised.hpp"
#include "reduce/tuning.hpp"

namespace disredu {
namespace {

constexpr LocalId kSmallTableMask = (1 << 13) - 1;

// Up to this many neighbours are compared with each entry at once, which needs no table.
constexpr std::uint32_t kLanes = 8;
constexpr std::uint32_t kMostCompared = 3 * kLanes;

// Which of the first Vectors * kLanes ids are in the list.
template <std::size_t Vectors>
Bits among(const LocalId* ids, Span<const LocalId> list) {
  using Vector [[gnu::vector_size(kLanes * sizeof(LocalId))]] = std::int32_t;
  struct Part {
    Vector ids;
    Vector met;
  };
  std::array<Part, Vectors> parts{};
  for (std::size_t i = 0; i < Vectors; ++i)
    std::memcpy(&parts[i].ids, ids + (i * kLanes), sizeof(Vector));
  for (const LocalId u : list) {
    for (Part& part : parts) part.met |= part.ids == static_cast<std::int32_t>(u);
  }
  Vector bits = {};
  for (std::size_t i = 0; i < Vectors; ++i)
    bits |= parts[i].met & (Vector{1, 2, 4, 8, 16, 32, 64, 128} << (i * kLanes));
  std::int32_t all = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) all |= bits[lane];
  return all;
}

}  // namespace

void Neighbourhood::load(LocalId v) {
  WorkGraph& graph = space_.graph;
  for (std::uint32_t i = 0; marked_ && i < size_; ++i) marks_[ids[i] & mark_mask_] = 0;
  marked_ = false;
  known_rows_ = 0;
  skipped_hubs_ = 0;
  is_clique_.reset();
  heavier_set_.reset();

  const Span<const LocalId> list = graph.neighbours(v);
  size_ = static_cast<std::uint32_t>(list.size());
  if (ids.size() < size_ + kMostCompared) {
    ids.resize(size_ + kMostCompared);
    weights.resize(size_);
  }
  space_.work += size_;
  centre = v;
  centre_weight = graph[v].weight;
  Weight sum = 0;
  Weight first = 0;
  Weight second = 0;
  std::uint32_t top = 0;
  std::uint32_t least = UINT32_MAX;
  for (std::uint32_t i = 0; i < list.size(); ++i) {
    const Vertex& neighbour = graph[list[i]];
    const Weight weight = neighbour.weight;
    graph.prefetch_list(list[i]);
    ids[i] = list[i];
    weights[i] = weight;
    sum += weight;
    second = std::max(second, std::min(first, weight));
    top = weight > first ? i : top;
    first = std::max(first, weight);
    least = std::min(least, neighbour.degree);
  }
  total = sum;
  heaviest = top;
  second_weight = second;
  least_degree = least;
  ghosts = graph[v].ghost_degree;
}

void Neighbourhood::drop(std::uint32_t i) { total -= std::exchange(weights[i], 0); }

bool Neighbourhood::mark(LocalId mask) {
  const std::size_t needed = std::min(mask, space_.graph.size()) + 1;
  if (marks_.size() < needed) marks_.resize(needed, 0);
  mark_mask_ = mask;
  for (std::uint32_t i = 0; i < size_; ++i) marks_[ids[i] & mask] = static_cast<std::uint16_t>(i);
  bool distinct = true;
  for (std::uint32_t i = 0; i < size_; ++i) distinct &= marks_[ids[i] & mask] == i;
  for (std::uint32_t i = 0; !distinct && i < size_; ++i) marks_[ids[i] & mask] = 0;
  return distinct;
}

void Neighbourhood::mark_once() { marked_ = marked_ || mark(kSmallTableMask) || mark(kNoVertex); }

bool Neighbourhood::can_scan(std::uint32_t i) {
  const std::uint32_t length = space_.graph[ids[i]].length;
  if (length > tuning::hubs::kComparableLength * size_) return space_.afford(length);
  space_.work += length;
  return true;
}

Bits Neighbourhood::scan_row(std::uint32_t i) {
  Bits found = 0;
  known_rows_ |= only(i);
  if (!can_scan(i)) {
    // The hub's edges show in the other lists.
    skipped_hubs_ |= only(i);
    rows_[i] = 0;
    for (std::uint32_t j = 0; j < size_; ++j) found |= (row(j) >> i & 1) << j;
  } else if (const Span<const LocalId> list = space_.graph.entries(ids[i]);
             size_ <= kMostCompared) {
    found = first_bits(size_) & vectorised([&] {
              return size_ <= kLanes ? among<1>(ids.data(), list)
                                     : among<kMostCompared / kLanes>(ids.data(), list);
            });
  } else {
    mark_once();
    const std::uint16_t* marks = marks_.data();
    for (const LocalId u : list) {
      const std::uint32_t j = marks[u & mark_mask_];
      found |= Bits{ids[j] == u} << j;
    }
  }
  return rows_[i] = found;
}

std::uint16_t Neighbourhood::density_flag() const {
  if (known_rows_ == 0) return 0;
  std::uint32_t most = 0;
  for_each_bit(known_rows_, [&](int i) { most = std::max(most, count_bits(rows_[i])); });
  if (most == 0) return flag::kNoTriangle;
  return 4 * most >= 3 * size_ ? flag::kClustered : 0;
}

Weight Neighbourhood::weight_of(Bits set) const {
  Weight sum = 0;
  for_each_bit(set, [&](int j) { sum += weights[j]; });
  return sum;
}

Weight Neighbourhood::common_weight(std::uint32_t i) {
  Weight sum = 0;
  for_each_common(i, [&](int j) { sum += weights[j]; });
  return sum;
}

Bits Neighbourhood::find_heavier(Bits allowed, Weight reach, Weight bar) {
  while (reach > bar) {
    const int i = lowest(allowed);
    const Weight weight = weights[i];
    if (weight > bar) return only(i);
    allowed ^= only(i);
    reach -= weight;
    const Bits rivals = row(i) & allowed;
    const Bits rest = find_heavier(allowed ^ rivals, reach - weight_of(rivals), bar - weight);
    if (rest != 0) return rest | only(i);
    if (rivals == 0) break;  // leaving i out gains nothing
  }
  return 0;
}

}  // namespace disredu
