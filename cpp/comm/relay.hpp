#pragma once

#include <cstdint>
#include <cstring>

#include "comm/parcel.hpp"

namespace disredu {

// Bundles small messages by their next hop on a square grid of the ranks, along the row and then
// the column. A rank then sends to about 2 √P others instead of P. The route between two ranks is
// fixed, so their messages keep their order.
class Relay {
 public:
  // Above this, copying a message twice costs more than sending it on its own.
  static constexpr std::size_t kLargestBytes = 4096;

  Relay(int rank, int ranks) : rank_(rank), ranks_(ranks) {
    while (columns_ * columns_ < ranks) ++columns_;
  }

  [[nodiscard]] bool pays_for(std::size_t targets) const {
    return targets > kLeastTargets + (2 * static_cast<std::size_t>(columns_));
  }

  void add(int target, const void* data, std::size_t bytes) { add(rank_, target, data, bytes); }

  // Calls deliver(source, data, bytes) for this rank's messages, and keeps the others to pass on.
  template <class Deliver>
  void unpack(const Words& bundle, Deliver&& deliver) {
    for (const std::uint32_t* head = bundle.data(); head != bundle.data() + bundle.size();
         head += kHeadWords + words_for(head[2])) {
      const auto source = static_cast<int>(head[0]);
      const auto target = static_cast<int>(head[1]);
      if (target == rank_) {
        deliver(source, head + kHeadWords, head[2]);
      } else {
        add(source, target, head + kHeadWords, head[2]);
      }
    }
  }

  // The bundles that hold at least that much.
  Parcels<std::uint32_t> take(std::size_t least_bytes = 1) {
    Parcels<std::uint32_t> full;
    for (auto& [hop, words] : bundles_) {
      if (words.size() >= words_for(least_bytes)) full.push_back({hop, std::exchange(words, {})});
    }
    return full;
  }

 private:
  // Fewer messages than this cost less than the second hop.
  static constexpr std::size_t kLeastTargets = 64;
  // Source, target and length.
  static constexpr std::size_t kHeadWords = 3;

  static std::size_t words_for(std::size_t bytes) {
    return (bytes + sizeof(std::uint32_t) - 1) / sizeof(std::uint32_t);
  }

  // One for each rank of this row, then for each of this column. The last row may be short, and
  // then the column comes first.
  Words& bundle_for(int target) {
    const int column = rank_ % columns_;
    const int target_column = target % columns_;
    const int along_row = rank_ - column + target_column;
    const bool takes_row = column != target_column && along_row < ranks_;
    if (bundles_.empty()) bundles_.resize(2 * static_cast<std::size_t>(columns_));
    auto& [hop, words] = bundles_[takes_row ? target_column : columns_ + (target / columns_)];
    hop = takes_row ? along_row : target - target_column + column;
    return words;
  }

  void add(int source, int target, const void* data, std::size_t bytes) {
    Words& words = bundle_for(target);
    const std::size_t start = words.size();
    words.resize(start + kHeadWords + words_for(bytes));
    words.back() = 0;
    words[start] = source;
    words[start + 1] = target;
    words[start + 2] = static_cast<std::uint32_t>(bytes);
    std::memcpy(words.data() + start + kHeadWords, data, bytes);
  }

  int rank_;
  int ranks_;
  int columns_ = 1;
  Parcels<std::uint32_t> bundles_;
};

}  // namespace disredu
