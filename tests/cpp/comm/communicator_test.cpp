#include "comm/communicator.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <string>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "comm/attempt.hpp"
#include "comm/drivers.hpp"
#include "comm/simulator.hpp"

namespace disredu {
namespace {

Buffer<std::int64_t> letter(int from, int to, int round) {
  Buffer<std::int64_t> items;
  for (int i = 0; i < (from + (2 * to) + round) % 7; ++i) items.push_back((from * 100) + to + i);
  return items;
}

void exchange_letters(Communicator& comm, int round) {
  std::vector<Buffer<std::int64_t>> outgoing(comm.size());
  for (int to = 0; to < comm.size(); ++to) outgoing[to] = letter(comm.rank(), to, round);
  std::vector<Buffer<std::int64_t>> incoming(comm.size());
  for (auto& parcel : comm.exchange(std::move(outgoing))) incoming[parcel.rank] = parcel.items;
  for (int from = 0; from < comm.size(); ++from) {
    EXPECT_EQ(incoming[from], letter(from, comm.rank(), round));
  }
}

TEST(Communicator, ExchangesStayApartAndSurviveChunking) {
  for (int seed = 0; seed < 200; ++seed) {
    const auto program = [](Communicator& comm) {
      for (int round = 0; round < 5; ++round) exchange_letters(comm, round);
    };
    simulate(1 + (seed % 7), seed, program, /*chunk_bytes=*/1 + (seed % 40));
  }
}

// A full grid, a last row of one, and a last row that is nearly full.
constexpr std::array kRelayedRanks = {121, 111, 131};

TEST(Relay, ExchangesKeepTheirContentInFarFewerMessages) {
  for (const int ranks : kRelayedRanks) {
    simulate(ranks, ranks, [](Communicator& comm) {
      for (int round = 0; round < 3; ++round) exchange_letters(comm, round);
      EXPECT_LT(comm.traffic().messages, 3 * comm.size() / 2);
    });
  }
}

TEST(Relay, LargeAndOddParcelsArriveBesideRelayedOnes) {
  const auto text = [](int from, int to) {
    const std::size_t length = (from + to) % 40 == 0 ? Relay::kLargestBytes + 1 : 1 + (to % 6);
    return Buffer<char>(from % 3 == 0 && to > 4 ? 0 : length, static_cast<char>(from + to));
  };
  simulate(111, 0, [&](Communicator& comm) {
    std::vector<Buffer<char>> outgoing(comm.size());
    std::vector<Buffer<char>> incoming(comm.size());
    for (int to = 0; to < comm.size(); ++to) outgoing[to] = text(comm.rank(), to);
    for (auto& parcel : comm.exchange(std::move(outgoing))) incoming[parcel.rank] = parcel.items;
    for (int from = 0; from < comm.size(); ++from)
      EXPECT_EQ(incoming[from], text(from, comm.rank()));
  });
}

// Sends each rank the numbers from 0, in several messages.
class Counter final : public Agent {
 public:
  static constexpr std::uint32_t kCount = 6;

  explicit Counter(const std::vector<int>& peers) : heard(peers.size() + 1, 0), outbox_(peers) {}

  Outbox& outbox() override { return outbox_; }
  bool work(std::int64_t /*amount*/) override {
    if (next_ == kCount) return false;
    for (std::uint32_t peer = 0; peer < outbox_.peers(); ++peer) outbox_.push(peer, {next_});
    return ++next_ < kCount;
  }
  void receive(int source, const Words& records) override {
    for (const std::uint32_t record : records) EXPECT_EQ(record, heard[source]++);
  }

  std::vector<std::uint32_t> heard;

 private:
  Outbox outbox_;
  std::uint32_t next_ = 0;
};

TEST(Relay, StreamsArriveWholeAndInOrder) {
  for (const int ranks : kRelayedRanks) {
    simulate(ranks, ranks, [](Communicator& comm) {
      std::vector<int> peers(comm.size());
      std::iota(peers.begin(), peers.end(), 0);
      peers.erase(peers.begin() + comm.rank());
      Counter counter(peers);
      drive(comm, counter, {true, /*buffer_bytes=*/8, 1});
      for (const int peer : peers) EXPECT_EQ(counter.heard[peer], Counter::kCount);
    });
  }
}

// Has much to do, and sends nothing.
class Toiler final : public Agent {
 public:
  static constexpr std::int64_t kSteps = 100000;

  explicit Toiler(bool wants_to_stop) : is_stopped_(wants_to_stop) {}

  Outbox& outbox() override { return outbox_; }
  bool work(std::int64_t /*amount*/) override { return !is_stopped_ && ++steps < kSteps; }
  void receive(int /*source*/, const Words& /*records*/) override {}
  Status status() override { return {0, 0, is_stopped_}; }
  bool advance(const Status& total) override {
    is_stopped_ = is_stopped_ || total.stopping;
    return false;
  }

  std::int64_t steps = 0;

 private:
  Outbox outbox_{{}};
  bool is_stopped_;
};

TEST(Drive, ABusyRankHearsThatAnotherStopsOrFails) {
  for (const bool fails : {false, true}) {
    simulate(3, 0, [&](Communicator& comm) {
      Toiler toiler(comm.rank() == 0);
      const auto toil = [&] {
        if (fails && comm.rank() == 0) throw GivenUp();
        drive(comm, toiler, Pace());
      };
      const Watcher nobody;
      Monitor monitor(std::nullopt, nobody);
      EXPECT_EQ(attempt(comm, monitor, toil), !fails);
      EXPECT_LT(toiler.steps, Toiler::kSteps / 10);
    });
  }
}

TEST(Relay, AnErrorBetweenExchangesReachesAll) {
  const auto program = [](Communicator& comm) {
    exchange_letters(comm, 0);
    if (comm.rank() == 7) throw InputError("bad");
    exchange_letters(comm, 1);
  };
  EXPECT_THROW(simulate(111, 0, program), InputError);
}

TEST(Communicator, ReducesAndGathers) {
  simulate(4, 1, [](Communicator& comm) {
    EXPECT_EQ(comm.sum(comm.rank()), 6);
    EXPECT_EQ(comm.max(-1 - comm.rank()), -1);
    EXPECT_EQ(comm.running_totals(comm.rank()), (std::vector<std::int64_t>{0, 0, 1, 3, 6}));
  });
}

TEST(Communicator, AnErrorOnOneRankReachesAll) {
  for (int seed = 0; seed < 300; ++seed) {
    const int ranks = 1 + (seed % 5);
    int told = 0;
    const auto steps = [&](Communicator& comm) {
      for (int round = 0; round < 4; ++round) {
        if (comm.rank() == seed / 5 % ranks && round == seed % 4) throw InputError("bad");
        exchange_letters(comm, round);
        comm.all_gather(round);
      }
    };
    const auto program = [&](Communicator& comm) {
      try {
        comm.guarded([&] { steps(comm); });
      } catch (const InputError& error) {
        told += error.what() == std::string("bad") ? 1 : 0;
        throw;
      }
    };
    EXPECT_THROW(simulate(ranks, seed, program), InputError);
    EXPECT_EQ(told, ranks);
  }
}

TEST(Communicator, TheLowestRanksTextArrivesWhateverItsLength) {
  for (const std::size_t length : {0, 1, 39, 40, 41, 999, 5000}) {
    std::string text(length, '\xff');
    std::iota(text.begin(), text.begin() + std::min<int>(text.size(), 90), '!');
    try {
      simulate(4, length, [&](Communicator& comm) {
        if (comm.rank() == 1) throw GivenUp();
        if (comm.rank() == 2) throw InputError(text);
        if (comm.rank() == 3) throw std::bad_alloc();
      });
      FAIL();
    } catch (const InputError& error) {
      EXPECT_EQ(error.what(), text.substr(0, 999));
    }
  }
}

TEST(Communicator, RunningOutOfMemoryNamesTheRank) {
  try {
    simulate(3, 0, [](Communicator& comm) {
      if (comm.rank() == 2) throw std::bad_alloc();
      exchange_letters(comm, 0);
    });
    FAIL();
  } catch (const OutOfMemory& error) {
    EXPECT_EQ(std::string(error.what()).find("rank 2 ran out of memory"), 0);
  }
}

TEST(Communicator, AnInterruptOnOneRankReachesAll) {
  int told = 0;
  const auto program = [&](Communicator& comm) {
    const auto wait_for_interrupt = [&] {
      if (comm.rank() != 1) return;
      const InterruptScope scope([] { throw Interrupted(); });
      for (std::uint64_t step = 0;; ++step) check_interrupt_at(step);
    };
    try {
      comm.guarded(wait_for_interrupt);
    } catch (const Interrupted&) {
      ++told;
      throw;
    }
  };
  EXPECT_THROW(simulate(3, 0, program), Interrupted);
  EXPECT_EQ(told, 3);
}

TEST(Attempt, AStepThatOneRankGivesUpIsLeftByAllAndLeavesNoTrace) {
  for (int seed = 0; seed < 20; ++seed) {
    const int ranks = 1 + (seed % 5);
    simulate(ranks, seed, [&](Communicator& comm) {
      const Watcher nobody;
      Monitor monitor(std::nullopt, nobody);
      EXPECT_TRUE(attempt(comm, monitor, [&] { exchange_letters(comm, 0); }));
      if (comm.rank() == seed % ranks) monitor.stop();
      const auto endless = [&] {
        for (int round = 0;; ++round) exchange_letters(comm, round);
      };
      EXPECT_FALSE(attempt(comm, monitor, endless));
      EXPECT_TRUE(monitor.stopped());
      exchange_letters(comm, 1);
    });
  }
}

TEST(Attempt, ARealErrorIsNotTakenForGivingUp) {
  const auto program = [](Communicator& comm) {
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    attempt(comm, monitor, [&] {
      if (comm.rank() == 0) throw GivenUp();
      throw InputError("bad");
    });
  };
  EXPECT_THROW(simulate(2, 0, program), InputError);
}

TEST(Simulator, ReportsADeadlock) {
  const auto unmatched = [](Communicator& comm) {
    if (comm.rank() == 0) comm.sum(1);
  };
  EXPECT_THROW(simulate(2, 0, unmatched), std::logic_error);
}

}  // namespace
}  // namespace disredu
