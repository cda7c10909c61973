#include "graph/id_index.hpp"

#include <array>
#include <numeric>

namespace disredu {

void IdIndex::number_blocks() {
  std::size_t count = 0;
  for (Block& block : blocks_) {
    block.before = static_cast<LocalId>(count);
    count += count_bits(block.present);
  }
  ids_.resize(count);
  GlobalId* next = ids_.data();
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    for_each_bit(blocks_[b].present, [&](int i) { *next++ = static_cast<GlobalId>((64 * b) + i); });
  }
}

// A radix sort, since ghosts may crowd in a few ranges of ids or be strewn over all.
void IdIndex::sort_into_buckets(GlobalId bound) {
  constexpr int kDigitBits = 9;
  constexpr std::size_t kDigits = 1 << kDigitBits;
  if (ids_.size() < kDigits / 4) {
    std::sort(ids_.begin(), ids_.end());
  } else {
    Buffer<GlobalId> sorted(ids_.size());
    for (int shift = 0; shift < 64 && (bound - 1) >> shift > 0; shift += kDigitBits) {
      const auto digit = [shift](GlobalId id) { return (id >> shift) & (kDigits - 1); };
      std::array<std::uint32_t, kDigits + 1> starts{};
      for (const GlobalId id : ids_) ++starts[digit(id) + 1];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (const GlobalId id : ids_) sorted[starts[digit(id)]++] = id;
      ids_.swap(sorted);
    }
  }
  ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  if (ids_.size() < ids_.capacity() / 2) ids_.shrink_to_fit();
  count_buckets(bound);
}

void IdIndex::count_buckets(GlobalId bound) {
  while (static_cast<std::size_t>(bound >> shift_) > ids_.size()) ++shift_;
  buckets_.assign((bound >> shift_) + 2, 0);
  for (const GlobalId id : ids_) ++buckets_[(id >> shift_) + 1];
  std::partial_sum(buckets_.begin(), buckets_.end(), buckets_.begin());
}

}  // namespace disredu
