#include "base/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <mutex>

#include "base/bits.hpp"

namespace disredu {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
constexpr std::size_t kSlotBytes = kHugePageBytes / 64;

// AddressSanitizer can only watch blocks that come from operator new.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kSmallestMappedBytes = SIZE_MAX;
#else
constexpr std::size_t kSmallestMappedBytes = kSlotBytes / 2;
#endif

std::size_t whole_pages(std::size_t bytes) {
  return (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
}

char* map_pages(std::size_t size) {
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

// Blocks of up to a huge page share such pages, and a few empty ones are kept. From malloc they
// would cost a fault for every 4 kB, which is a third of the time on a graph that fits the cache.
class SharedPages {
 public:
  void* take(std::size_t bytes) {
    const std::size_t slots = slots_for(bytes);
    const std::scoped_lock locked(lock_);
    for (Page& page : pages_) {
      if (const Bits starts = starts_of_runs(page.free, slots); starts != 0) {
        page.free ^= first_bits(slots) << lowest(starts);
        return page.memory + (lowest(starts) * kSlotBytes);
      }
    }
    // So that no failure can lose the page.
    if (pages_.size() == pages_.capacity()) pages_.reserve((2 * pages_.size()) + 1);
    pages_.push_back({map_pages(kHugePageBytes), ~first_bits(slots)});
    return pages_.back().memory;
  }

  void give_back(void* block, std::size_t bytes) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(block) % kHugePageBytes;
    char* memory = static_cast<char*>(block) - offset;
    const std::scoped_lock locked(lock_);
    const auto page = std::find_if(pages_.begin(), pages_.end(),
                                   [&](const Page& each) { return each.memory == memory; });
    page->free |= first_bits(slots_for(bytes)) << (offset / kSlotBytes);
    const auto is_empty = [](const Page& each) { return each.free == ~Bits{0}; };
    if (!is_empty(*page) || std::count_if(pages_.begin(), pages_.end(), is_empty) <= kKept) return;
    munmap(memory, kHugePageBytes);
    pages_.erase(page);
  }

 private:
  static constexpr int kKept = 4;

  struct Page {
    char* memory;
    Bits free;
  };

  static std::size_t slots_for(std::size_t bytes) { return (bytes + kSlotBytes - 1) / kSlotBytes; }

  static Bits starts_of_runs(Bits bits, std::size_t length) {
    for (; length > 1 && bits != 0; length -= length / 2) bits &= bits >> (length / 2);
    return bits;
  }

  std::mutex lock_;
  std::vector<Page> pages_;
};

SharedPages& shared_pages() {
  // Never destroyed, since a static buffer may be freed later.
  static auto* const pages = new SharedPages();
  return *pages;
}

}  // namespace

void* allocate_block(std::size_t bytes) {
  if (bytes < kSmallestMappedBytes) return ::operator new(bytes);
  return bytes <= kHugePageBytes ? shared_pages().take(bytes) : map_pages(whole_pages(bytes));
}

void free_block(void* block, std::size_t bytes) noexcept {
  if (bytes < kSmallestMappedBytes) {
    ::operator delete(block);
  } else if (bytes <= kHugePageBytes) {
    shared_pages().give_back(block, bytes);
  } else {
    munmap(block, whole_pages(bytes));
  }
}

}  // namespace disredu
