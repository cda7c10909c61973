#include "comm/fiber_stack.hpp"

#include <sys/mman.h>

#include <array>
#include <new>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

namespace disredu {
namespace {

// A whole number of pages on every platform, and more than any one frame.
constexpr std::size_t kGuardBytes = std::size_t{64} << 10;
constexpr std::size_t kMappedBytes = kGuardBytes + FiberStack::kBytes;

thread_local std::array<FiberStack::Mapping, 16> spares;
thread_local std::size_t spare_count = 0;

FiberStack::Mapping map_stack() {
  void* start = mmap(nullptr, kMappedBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  FiberStack::Mapping mapping(static_cast<char*>(start));
  if (mprotect(mapping.get() + kGuardBytes, FiberStack::kBytes, PROT_READ | PROT_WRITE) != 0) {
    throw std::bad_alloc();
  }
  return mapping;
}

}  // namespace

void FiberStack::Unmap::operator()(char* mapping) const { munmap(mapping, kMappedBytes); }

FiberStack::FiberStack()
    : mapping_(spare_count > 0 ? std::move(spares[--spare_count]) : map_stack()) {}

FiberStack::~FiberStack() {
#ifdef __SANITIZE_ADDRESS__
  // Frames that never returned are still marked.
  __asan_unpoison_memory_region(bottom(), kBytes);
#endif
  if (spare_count < spares.size()) spares[spare_count++] = std::move(mapping_);
}

char* FiberStack::bottom() const { return mapping_.get() + kGuardBytes; }

}  // namespace disredu
