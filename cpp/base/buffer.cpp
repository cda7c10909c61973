#include "base/buffer.hpp"

#include <sys/mman.h>

namespace disredu {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;

// AddressSanitizer can only watch blocks that come from operator new.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kSmallestMappedBytes = SIZE_MAX;
#else
constexpr std::size_t kSmallestMappedBytes = kHugePageBytes / 2;
#endif

std::size_t whole_pages(std::size_t bytes) {
  return (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
}

}  // namespace

void* allocate_block(std::size_t bytes) {
  if (bytes < kSmallestMappedBytes) return ::operator new(bytes);
  const std::size_t size = whole_pages(bytes);
  void* mapping = mmap(nullptr, size + kHugePageBytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();

  // Trim the mapping to a huge-page boundary.
  const auto address = reinterpret_cast<std::uintptr_t>(mapping);
  const std::size_t lead = whole_pages(address) - address;
  char* block = static_cast<char*>(mapping) + lead;
  if (lead > 0) munmap(mapping, lead);
  munmap(block + size, kHugePageBytes - lead);
#ifdef MADV_HUGEPAGE
  madvise(block, size, MADV_HUGEPAGE);
#endif
  return block;
}

void free_block(void* block, std::size_t bytes) noexcept {
  if (bytes < kSmallestMappedBytes) {
    ::operator delete(block);
  } else {
    munmap(block, whole_pages(bytes));
  }
}

}  // namespace disredu
