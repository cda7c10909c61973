#include "io/name_table.hpp"

#include <algorithm>
#include <cstring>

#include "base/random.hpp"

namespace disredu {

std::uint64_t hash_name(std::string_view name) {
  std::uint64_t hash = mix(name.size());
  for (std::size_t done = 0; done < name.size(); done += sizeof hash) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, name.data() + done, std::min(sizeof bytes, name.size() - done));
    hash = mix(hash ^ bytes);
  }
  return hash;
}

std::int64_t NameTable::add(std::string_view name) {
  if (2 * starts_.size() > slots_.size()) grow();
  const std::uint64_t hash = hash_name(name);
  const std::size_t mask = slots_.size() - 1;
  std::size_t place = hash & mask;
  for (; slots_[place].index >= 0; place = (place + 1) & mask) {
    const Slot& slot = slots_[place];
    if (slot.hash == hash && (*this)[slot.index] == name) return slot.index;
  }
  slots_[place] = {hash, size()};
  text_.insert(text_.end(), name.begin(), name.end());
  starts_.push_back(text_.size());
  return slots_[place].index;
}

void NameTable::grow() {
  Buffer<Slot> larger(std::max<std::size_t>(16, 2 * slots_.size()));
  const std::size_t mask = larger.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.index < 0) continue;
    std::size_t place = slot.hash & mask;
    while (larger[place].index >= 0) place = (place + 1) & mask;
    larger[place] = slot;
  }
  slots_ = std::move(larger);
}

}  // namespace disredu
