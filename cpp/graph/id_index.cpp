#include "graph/id_index.hpp"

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

void IdIndex::sort_into_buckets(GlobalId bound) {
  std::sort(ids_.begin(), ids_.end());
  ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  ids_.shrink_to_fit();
  while (static_cast<std::size_t>(bound >> shift_) > ids_.size()) ++shift_;
  buckets_.assign((bound >> shift_) + 2, 0);
  for (const GlobalId id : ids_) ++buckets_[(id >> shift_) + 1];
  std::partial_sum(buckets_.begin(), buckets_.end(), buckets_.begin());
}

}  // namespace disredu
