#pragma once

#include <array>
#include <vector>

#include "base/bits.hpp"
#include "reduce/workspace.hpp"

namespace disredu {

// The neighbours of one vertex, numbered from 0, for the rules that look at edges among them.
// Loading reads only their records. A neighbour's list is scanned when a rule first needs it.
class Neighbourhood {
 public:
  static constexpr std::uint32_t kMaxSize = UINT16_MAX;
  static constexpr std::uint32_t kMaxRows = 64;

  explicit Neighbourhood(Workspace& space) : space_(space) {}

  void load(LocalId v);
  // Forgets a neighbour that was excluded; its weight reads as 0 from now on.
  void drop(std::uint32_t i);

  // The weight of the common neighbours of the centre and neighbour i. An edge that this rank
  // cannot see, between two ghosts or two hubs, counts as missing.
  Weight common_weight(std::uint32_t i);
  // Calls visit(j) for those common neighbours.
  template <class Visit>
  void for_each_common(std::uint32_t i, Visit&& visit);

  bool contains(LocalId u) {
    mark_once();
    return ids[marks_[u & mark_mask_]] == u;
  }

  // These require size() <= kMaxRows.
  // The neighbours adjacent to neighbour i.
  Bits row(std::uint32_t i) { return (known_rows_ & only(i)) != 0 ? rows_[i] : scan_row(i); }
  [[nodiscard]] Weight weight_of(Bits set) const;
  // Whether no row read so far may lack an edge between two hubs.
  [[nodiscard]] bool rows_are_exact() const { return count_bits(skipped_hubs_) <= 1; }

  // flag::kNoTriangle, flag::kClustered or 0, from the rows read so far.
  [[nodiscard]] std::uint16_t density_flag() const;

  [[nodiscard]] std::uint32_t size() const { return size_; }

  LocalId centre = kNoVertex;
  Weight centre_weight = 0;
  std::vector<LocalId> ids;
  std::vector<Weight> weights;
  Weight total = 0;
  std::uint32_t heaviest = 0;
  Weight second_weight = 0;
  std::uint32_t ghosts = 0;
  std::uint32_t least_degree = 0;  // among the local neighbours

 private:
  [[nodiscard]] bool mark(LocalId mask);
  void mark_once();
  bool can_scan(std::uint32_t i);
  Bits scan_row(std::uint32_t i);

  Workspace& space_;
  std::uint32_t size_ = 0;
  // Maps id & mark_mask_ to the number of the neighbour with that id. The mask keeps the table in
  // the fastest cache, unless two neighbours collide. Other entries are 0.
  Buffer<std::uint16_t> marks_;
  LocalId mark_mask_ = 0;
  bool marked_ = false;
  std::array<Bits, kMaxRows> rows_{};
  Bits known_rows_ = 0;
  Bits skipped_hubs_ = 0;
};

template <class Visit>
void Neighbourhood::for_each_common(std::uint32_t i, Visit&& visit) {
  if (size_ <= kMaxRows) {
    for_each_bit(row(i), visit);
  } else if (can_scan(i)) {
    for (const LocalId u : space_.graph.entries(ids[i])) {
      const std::uint32_t j = marks_[u & mark_mask_];
      if (ids[j] == u) visit(j);
    }
  }
}

}  // namespace disredu
