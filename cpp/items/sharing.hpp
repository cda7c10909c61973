#pragma once

#include <atomic>

#include "base/interrupt.hpp"
#include "comm/threads.hpp"
#include "items/tuning.hpp"

// How threads and ranks share the comparing of items.
namespace disredu {

// Cuts the numbers below `count` into ranges of `size`, and calls task(begin, end, thread) for
// each. Up to that many threads take them in rising order.
template <class Task>
void share_out(int threads, std::size_t count, std::size_t size, const Task& task) {
  std::atomic<std::size_t> next = 0;
  const auto take = [&](int thread) {
    for (std::size_t begin = 0; (begin = next.fetch_add(size)) < count;) {
      check_interrupt();
      task(begin, std::min(begin + size, count), thread);
    }
  };
  const auto useful = static_cast<int>(std::min<std::size_t>(threads, (count + size - 1) / size));
  if (useful <= 1) return take(0);
  run_on_threads(useful, [&](Communicator& team, Caller& /*caller*/) { take(team.rank()); });
}

// Collective. In how many parts each rank sends its items.
inline std::size_t parts_for(Communicator& comm, std::size_t items) {
  const std::int64_t most = comm.max(static_cast<std::int64_t>(items));
  return std::min(1 + (most / tuning::screens::kLeastPart), tuning::screens::kParts);
}

}  // namespace disredu
