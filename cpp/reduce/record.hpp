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

inline std::uint32_t low_word(Weight weight) { return static_cast<std::uint32_t>(weight); }
inline std::uint32_t high_word(Weight weight) { return static_cast<std::uint32_t>(weight >> 32); }
inline Weight weight_at(const std::uint32_t* words) {
  return static_cast<Weight>(std::uint64_t{words[1]} << 32 | words[0]);
}

// Both ends of an isolated edge were moved. Both ranks know both weights, and decide alike.
inline bool wins_crossing(Weight own_weight, int own_rank, Weight their_weight, int their_rank) {
  return own_weight != their_weight ? own_weight > their_weight : own_rank < their_rank;
}

}  // namespace disredu
