// Lets memory run out at each allocation in turn. From then on, no thread gets any.
#include <gtest/gtest.h>

#include <atomic>
#include <cstdlib>

#include "base/errors.hpp"
#include "comm/attempt.hpp"
#include "comm/threads.hpp"
#include "solve/solve.hpp"
#include "support/graphs.hpp"

namespace {

std::atomic<bool> is_exhausted{false};
// Negative on a thread that does not count.
thread_local std::int64_t allocations_left = -1;

}  // namespace

void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  if (allocations_left == 0) is_exhausted = true;
  if (allocations_left >= 0) --allocations_left;
  return is_exhausted ? nullptr : std::malloc(std::max<std::size_t>(bytes, 1));
}
void* operator new(std::size_t bytes) {
  if (void* block = operator new(bytes, std::nothrow)) return block;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  std::free(block);
}

namespace disredu::testing {
namespace {

constexpr int kRanks = 3;
// In place of a rank: the thread that starts them.
constexpr int kCaller = -1;

// Returns whether memory ran out, after that many allocations of one rank.
bool runs_out(int rank, std::int64_t allocations, const std::function<void(Communicator&)>& body) {
  const std::function<void(Communicator&, Caller&)> program = [&](Communicator& comm,
                                                                  Caller& /*caller*/) {
    if (comm.rank() == rank) allocations_left = allocations;
    body(comm);
  };
  std::optional<OutOfMemory> raised;
  allocations_left = rank == kCaller ? allocations : -1;
  try {
    run_on_threads(kRanks, program);
  } catch (const OutOfMemory& error) {
    raised = error;
  }
  allocations_left = -1;
  EXPECT_EQ(is_exhausted.exchange(false), raised.has_value());
  if (raised) {
    EXPECT_EQ(std::string(raised->what()).find("3 threads ran out of memory; use fewer"), 0);
  }
  return raised.has_value();
}

void exchange_words(Communicator& comm) {
  comm.exchange(std::vector<Words>(comm.size(), Words(100, 0)));
  comm.all_gather(comm.rank());
}

TEST(Memory, MayRunOutWhileThreadsStartExchangeOrGiveUp) {
  const auto body = [](Communicator& comm) {
    const Watcher nobody;
    Monitor monitor(std::nullopt, nobody);
    attempt(comm, monitor, [&] {
      if (comm.rank() == 1) throw GivenUp();
      exchange_words(comm);
    });
    exchange_words(comm);
  };
  for (int rank = kCaller; rank < kRanks; ++rank) {
    std::int64_t allocations = 0;
    while (runs_out(rank, allocations, body)) ++allocations;
    EXPECT_GT(allocations, 5);
  }
}

TEST(Memory, MayRunOutAnywhereInASolve) {
  Random random(1);
  const TestGraph graph = sparse_graph(random, 150, 600, 9);
  Options options;
  options.search_budget = 1 << 16;
  const auto body = [&](Communicator& comm) {
    solve(comm, rows_of(graph, even_distribution(graph.size(), kRanks), comm.rank()), options);
  };
  for (const Method method : {Method::kReduceAndPeel, Method::kAuto}) {
    options.method = method;
    std::int64_t allocations = 0;
    for (int trial = 0; runs_out(trial % kRanks, allocations, body); ++trial) {
      options.asynchronous = trial % 2 == 0;
      allocations += 1 + (allocations / 50);
    }
    EXPECT_GT(allocations, 100);
  }
}

}  // namespace
}  // namespace disredu::testing
