#pragma once

#include <algorithm>

#include "base/buffer.hpp"

namespace disredu {

// A set of vertices that is emptied in constant time.
class Marks {
 public:
  explicit Marks(std::size_t size) : stamps_(size, 0) {}

  void clear() {
    if (++now_ != 0) return;
    std::fill(stamps_.begin(), stamps_.end(), 0);
    now_ = 1;
  }
  template <class Items>
  void assign(const Items& items) {
    clear();
    for (const auto v : items) add(v);
  }
  void add(std::size_t v) { stamps_[v] = now_; }
  [[nodiscard]] bool has(std::size_t v) const { return stamps_[v] == now_; }

 private:
  Buffer<std::uint32_t> stamps_;
  std::uint32_t now_ = 1;
};

}  // namespace disredu
