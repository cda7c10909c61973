#pragma once

#include <cstdint>
#include <functional>

#include "comm/communicator.hpp"

namespace disredu {

// Runs `program` on that many ranks inside this thread, guarded, over a network whose delays and
// interleaving follow from the seed alone. Rethrows rank 0's error, and throws std::logic_error
// if the ranks deadlock or leave a message unreceived. For tests and studies.
void simulate(int ranks, std::uint64_t seed, const std::function<void(Communicator&)>& program,
              std::size_t chunk_bytes = Communicator::kDefaultChunkBytes);

}  // namespace disredu
