#pragma once

#include "base/buffer.hpp"
#include "base/check.hpp"
#include "base/types.hpp"

namespace disredu {

// First in, first out, so that changes around a vertex pile up before it is examined again, and so
// that what comes next can be prefetched. It can start with a range of ids that takes no memory.
class VertexQueue {
 public:
  // It then holds that many pushed vertices at a time.
  void reserve(std::size_t count) {
    if (count <= mask_) return;
    std::size_t capacity = 16;
    while (capacity <= count) capacity *= 2;
    Buffer<LocalId> ring(capacity);
    for (std::size_t i = head_; i < tail_; ++i) ring[i - head_] = ring_[i & mask_];
    ring_.swap(ring);
    mask_ = capacity - 1;
    tail_ -= head_;
    head_ = 0;
  }

  void start_with_all_below(LocalId end) {
    sweep_ = 0;
    sweep_end_ = end;
  }

  [[nodiscard]] bool empty() const { return sweep_ == sweep_end_ && head_ == tail_; }

  // Branch-free: whether a neighbour needs queueing is hard to predict.
  void push_if(bool wanted, LocalId v) {
    ring_[tail_ & mask_] = v;
    tail_ += wanted ? 1 : 0;
  }

  LocalId pop() {
    if (sweep_ < sweep_end_) return sweep_++;
    expect(tail_ - head_ - 1 < mask_, "a queue of rules is empty, or has overflowed");
    const LocalId v = ring_[head_++ & mask_];
    if (head_ == tail_) clear();  // to stay on memory that is already cached
    return v;
  }

  // The vertex that many places behind the front, or kNoVertex.
  [[nodiscard]] LocalId peek(LocalId distance) const {
    if (sweep_ < sweep_end_) return sweep_ + distance < sweep_end_ ? sweep_ + distance : kNoVertex;
    return head_ + distance < tail_ ? ring_[(head_ + distance) & mask_] : kNoVertex;
  }

  [[nodiscard]] LocalId peek_pushed(LocalId distance) const {
    return sweep_ < sweep_end_ ? kNoVertex : peek(distance);
  }

  void clear() {
    sweep_ = sweep_end_;
    head_ = 0;
    tail_ = 0;
  }

 private:
  LocalId sweep_ = 0;
  LocalId sweep_end_ = 0;
  Buffer<LocalId> ring_;
  std::size_t mask_ = 0;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

}  // namespace disredu
