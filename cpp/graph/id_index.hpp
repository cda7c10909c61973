#pragma once

#include <algorithm>

#include "base/bits.hpp"
#include "base/buffer.hpp"
#include "base/types.hpp"

namespace disredu {

// Numbers the distinct ids of a list in increasing order, in memory that follows the list's length.
class IdIndex {
 public:
  IdIndex() = default;

  // Indexes id_at(0) ... id_at(count - 1), all below `bound`.
  template <class IdAt>
  IdIndex(std::size_t count, GlobalId bound, IdAt id_at) {
    if (static_cast<std::size_t>(bound) / 64 <= count) {
      blocks_.assign((bound / 64) + 1, Block{0, 0});
      for (std::size_t i = 0; i < count; ++i) {
        const auto id = static_cast<std::uint64_t>(id_at(i));
        blocks_[id / 64].present |= only(id % 64);
      }
      number_blocks();
    } else {
      ids_.resize(count);
      for (std::size_t i = 0; i < count; ++i) ids_[i] = id_at(i);
      sort_into_buckets(bound);
    }
  }

  [[nodiscard]] const Buffer<GlobalId>& ids() const { return ids_; }

  // Frees what position() does not need. ids() may then be empty.
  void keep_only_positions() {
    if (!blocks_.empty()) release(ids_);
  }

  // Requires that the id was in the list.
  [[nodiscard]] LocalId position(GlobalId id) const {
    if (!blocks_.empty()) {
      const auto place = static_cast<std::uint64_t>(id);
      const Block& block = blocks_[place / 64];
      return block.before + count_bits(block.present & (only(place % 64) - 1));
    }
    const LocalId* bucket = &buckets_[id >> shift_];
    const GlobalId* all = ids_.data();
    return static_cast<LocalId>(std::lower_bound(all + bucket[0], all + bucket[1], id) - all);
  }

 private:
  struct Block {
    Bits present;
    LocalId before;
  };

  void number_blocks();
  void sort_into_buckets(GlobalId bound);
  void count_buckets(GlobalId bound);

  Buffer<GlobalId> ids_;
  Buffer<Block> blocks_;     // where the ids are dense
  Buffer<LocalId> buckets_;  // otherwise: where each value of the leading bits starts
  int shift_ = 0;
};

}  // namespace disredu
