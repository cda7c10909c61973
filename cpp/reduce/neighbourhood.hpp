#pragma once

#include <array>
#include <optional>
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
  // The same for a loop without branches. Calls visit(j, true) for those, and for each other entry
  // of the list visit(j, false) with any j.
  template <class Visit>
  void for_each_entry(std::uint32_t i, Visit&& visit);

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

  // These two are worked out once for each load().
  bool is_clique();
  // An independent set of the neighbours that outweighs the centre, or 0 if there is none. Nothing
  // if the subproblem is too large, or plainly has several such sets.
  std::optional<Bits> heavier_set();
  // An independent subset of `allowed`, which weighs `reach`, that is heavier than `bar`; or 0.
  Bits find_heavier(Bits allowed, Weight reach, Weight bar);

  // flag::kNoTriangle, flag::kClustered or 0, from the rows read so far.
  [[nodiscard]] std::uint16_t density_flag() const;

  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] Weight heaviest_weight() const { return size_ > 0 ? weights[heaviest] : 0; }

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
  std::optional<bool> is_clique_;
  std::optional<Bits> heavier_set_;
};

template <class Visit>
void Neighbourhood::for_each_common(std::uint32_t i, Visit&& visit) {
  if (size_ <= kMaxRows) {
    for_each_bit(row(i), visit);
  } else {
    for_each_entry(i, [&](std::uint32_t j, bool is_common) {
      if (is_common) visit(j);
    });
  }
}

template <class Visit>
void Neighbourhood::for_each_entry(std::uint32_t i, Visit&& visit) {
  if (!can_scan(i)) return;
  mark_once();
  const LocalId mask = mark_mask_;
  for (const LocalId u : space_.graph.entries(ids[i])) {
    const std::uint32_t j = marks_[u & mask];
    visit(j, ids[j] == u);
  }
}

inline bool Neighbourhood::is_clique() {
  if (least_degree < size_) return false;
  if (!is_clique_) {
    std::uint32_t i = 0;
    while (i + 1 < size_ && common_weight(i) + weights[i] >= total) ++i;
    is_clique_ = i + 1 >= size_;
  }
  return *is_clique_;
}

inline std::optional<Bits> Neighbourhood::heavier_set() {
  const auto most = static_cast<std::uint32_t>(space_.settings.subproblem_size);
  if (size_ > most || second_weight > centre_weight) return std::nullopt;
  if (!heavier_set_) heavier_set_ = find_heavier(first_bits(size_), total, centre_weight);
  return heavier_set_;
}

}  // namespace disredu
