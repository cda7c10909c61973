#pragma once

#include <cstdint>
#include <string_view>

#include "base/buffer.hpp"

namespace disredu {

// The same on every rank and platform.
std::uint64_t hash_name(std::string_view name);

// Distinct names, numbered in the order in which they were first added.
class NameTable {
 public:
  std::int64_t add(std::string_view name);

  [[nodiscard]] std::int64_t size() const { return static_cast<std::int64_t>(starts_.size()) - 1; }
  [[nodiscard]] std::string_view operator[](std::int64_t index) const {
    return {text_.data() + starts_[index], starts_[index + 1] - starts_[index]};
  }

 private:
  struct Slot {
    std::uint64_t hash = 0;
    std::int64_t index = -1;
  };

  void grow();

  Buffer<char> text_;
  Buffer<std::size_t> starts_{0};
  Buffer<Slot> slots_;
};

}  // namespace disredu
