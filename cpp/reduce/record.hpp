#pragma once

#include <cstdint>

#include "base/types.hpp"

namespace disredu {

// What one rank tells another about one of its own vertices. The first word holds the kind and the
// vertex. kWeight adds the new weight in two words; kMoved adds the weight and the neighbour.
enum class Record : std::uint8_t { kExcluded, kProposed, kWeight, kMoved };

inline std::uint32_t head(Record record, LocalId v) {
  return static_cast<std::uint32_t>(record) << 30 | v;
}
inline Record record_of(std::uint32_t head) { return static_cast<Record>(head >> 30); }
inline LocalId vertex_of(std::uint32_t head) { return head & ((1U << 30) - 1); }
inline int length_of(Record record) {
  if (record == Record::kMoved) return 4;
  return record == Record::kWeight ? 3 : 1;
}

}  // namespace disredu
