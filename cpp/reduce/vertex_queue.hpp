#pragma once

#include "base/buffer.hpp"
#include "base/types.hpp"

namespace disredu {

// First in, first out, so that changes around a vertex pile up before it is examined again. It can
// start with a range of ids that takes no memory.
class VertexQueue {
 public:
  void start_with_all_below(LocalId end) {
    sweep_ = 0;
    sweep_end_ = end;
  }

  [[nodiscard]] bool empty() const { return sweep_ == sweep_end_ && next_ == items_.size(); }

  void push(LocalId v) { items_.push_back(v); }

  LocalId pop() {
    if (sweep_ < sweep_end_) return sweep_++;
    const LocalId v = items_[next_++];
    if (next_ == items_.size() || (next_ > kSlack && next_ > items_.size() / 2)) {
      items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(next_));
      next_ = 0;
    }
    return v;
  }

  // The vertex that many places behind the front, or kNoVertex; for prefetching.
  [[nodiscard]] LocalId peek(LocalId distance) const {
    if (sweep_ < sweep_end_) return sweep_ + distance < sweep_end_ ? sweep_ + distance : kNoVertex;
    return next_ + distance < items_.size() ? items_[next_ + distance] : kNoVertex;
  }

  void clear() {
    sweep_ = sweep_end_;
    items_.clear();
    next_ = 0;
  }

 private:
  static constexpr std::size_t kSlack = 4096;

  LocalId sweep_ = 0;
  LocalId sweep_end_ = 0;
  Buffer<LocalId> items_;
  std::size_t next_ = 0;
};

}  // namespace disredu
