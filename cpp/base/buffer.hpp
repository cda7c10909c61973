#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

namespace disredu {

// Large blocks come straight from the kernel, on huge pages where it offers them.
void* allocate_block(std::size_t bytes);
void free_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct BlockAllocator {
  using value_type = T;

  BlockAllocator() = default;
  template <class U>
  explicit BlockAllocator(const BlockAllocator<U>& /*other*/) noexcept {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { free_block(block, count * sizeof(T)); }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(BlockAllocator /*a*/, BlockAllocator /*b*/) { return true; }
  friend bool operator!=(BlockAllocator /*a*/, BlockAllocator /*b*/) { return false; }
};

// A vector for per-vertex and per-edge data. Buffer<T>(n) and resize(n) leave new elements
// uninitialised, so memory that is never written costs nothing; pass a value to fill.
template <class T>
using Buffer = std::vector<T, BlockAllocator<T>>;

// One byte per vertex: 1 if it is in the set.
using Mask = Buffer<std::uint8_t>;

// Gives a container's memory back now.
template <class Container>
void release(Container& container) {
  Container().swap(container);
}

}  // namespace disredu
