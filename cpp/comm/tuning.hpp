#pragma once

#include "base/tuning.hpp"

// Each has a name, its usual value, its least and its greatest, and its meaning.
namespace disredu::tuning {  // The asynchronous exchange.
namespace exchange {
inline const auto& kMessagesPerSlice = tunable<std::int64_t>(
    "exchange.messages_per_slice", 4, 1, 32,
    "that a busy rank spends on emptying its buffers, so that no news gets stale");
inline const auto& kMostSlicesPerPoll =
    tunable<std::int64_t>("exchange.most_slices_per_poll", 16, 1, 64,
                          "a rank that stays busy doubles its work between polls, up to this");
inline const auto& kWorkBetweenWaves =
    tunable<std::int64_t>("exchange.work_between_waves", 1 << 22, 1 << 18, 1 << 26,
                          "after this a busy rank joins a wave, to hear of a failure or a stop");
}  // namespace exchange

// A rank that has nothing to do.
namespace waiting {
inline const auto& kPollsBeforeYielding =
    tunable<std::int64_t>("waiting.polls_before_yielding", 64, 1, 1024, "of a thread");
inline const auto& kPollsBeforeSleeping =
    tunable<std::int64_t>("waiting.polls_before_sleeping", 1 << 14, 1024, 1 << 18,
                          "after which it leaves its core to others");
inline const auto& kMpiPollsBeforeYielding =
    tunable<std::int64_t>("waiting.mpi_polls_before_yielding", 16, 1, 1024, "of an MPI rank");
}  // namespace waiting

}  // namespace disredu::tuning
