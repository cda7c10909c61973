#include "comm/threads.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>

#include <atomic>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <string>
#include <system_error>
#include <thread>

#include "base/errors.hpp"
#include "base/interrupt.hpp"
#include "comm/thread_transport.hpp"

namespace disredu {
namespace {

constexpr std::chrono::milliseconds kWatchPeriod{50};
// More than the C library takes for a thread's own variables.
constexpr std::size_t kBytesBesideStack = std::size_t{2} << 20;

using Program = std::function<void(Communicator&, Caller&)>;

// Threads start one by one, each once there is room for it to claim_thread_variables().
void require_room_for_thread() {
  pthread_attr_t defaults;
  std::size_t bytes = 0;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &bytes);
  pthread_attr_destroy(&defaults);
  bytes += kBytesBesideStack;
  void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  munmap(room, bytes);
}

// The ranks' threads, as the calling thread sees them.
class Team final : public Caller {
 public:
  Team(int ranks, const Program& program)
      : program_(program), transports_(open_thread_transports(ranks)) {
    for (const auto& transport : transports_) comms_.emplace_back(*transport);
    threads_.reserve(ranks);
  }

  // None begins until all exist, or it could wait for a rank that never comes.
  void start() {
    try {
      for (Communicator& comm : comms_) {
        require_room_for_thread();
        add_thread(comm);
        std::unique_lock locked(lock_);
        news_.wait(locked, [this] { return working_ == threads_.size(); });
      }
    } catch (...) {
      own_error_ = std::current_exception();
    }
    const std::scoped_lock locked(lock_);
    may_begin_ = !own_error_;
    orders_.notify_all();
  }

  // Until all threads have ended.
  void serve(const std::function<void()>& watch) {
    std::unique_lock locked(lock_);
    auto due = std::chrono::steady_clock::now() + kWatchPeriod;
    while (working_ > 0) {
      news_.wait_until(locked, due, [this] { return working_ == 0 || task_ != nullptr; });
      const std::function<void()>* task = task_;
      locked.unlock();
      if (task != nullptr) run_here(*task);
      if (std::chrono::steady_clock::now() >= due) {
        run_here(check_interrupt);
        if (watch) run_here(watch);
        due = std::chrono::steady_clock::now() + kWatchPeriod;
      }
      locked.lock();
      if (task == nullptr) continue;
      task_ = nullptr;
      orders_.notify_all();
    }
    locked.unlock();
    for (std::thread& thread : threads_) thread.join();
    if (own_error_) std::rethrow_exception(own_error_);
    if (ranks_error_) std::rethrow_exception(ranks_error_);
  }

  void run(const std::function<void()>& task) override {
    const std::scoped_lock in_turn(turn_);
    std::unique_lock locked(lock_);
    task_ = &task;
    news_.notify_one();
    orders_.wait(locked, [this] { return task_ == nullptr; });
    if (is_interrupted_) throw Interrupted();
  }

 private:
  void add_thread(Communicator& comm) {
    try {
      threads_.emplace_back([this, &comm] { work(comm); });
    } catch (const std::system_error& error) {
      throw InputError("cannot start " + std::to_string(comms_.size()) +
                       " threads: " + error.what());
    }
  }

  template <class Task>
  void run_here(const Task& task) {
    try {
      if (!own_error_) task();
    } catch (...) {
      own_error_ = std::current_exception();
      is_interrupted_ = true;
    }
  }

  void work(Communicator& comm) {
    claim_thread_variables();
    std::unique_lock locked(lock_);
    ++working_;
    news_.notify_one();
    orders_.wait(locked, [this] { return may_begin_.has_value(); });
    const bool begins = may_begin_.value_or(false);
    locked.unlock();
    try {
      const InterruptScope scope(
          [this] {
            if (is_interrupted_) throw Interrupted();
          },
          kWatchPeriod);
      if (begins) comm.guarded([&] { program_(comm, *this); });
    } catch (...) {
      if (comm.rank() == 0) ranks_error_ = std::current_exception();
    }
    locked.lock();
    if (--working_ == 0) news_.notify_one();
  }

  const Program& program_;
  std::vector<std::unique_ptr<Transport>> transports_;
  std::deque<Communicator> comms_;
  std::vector<std::thread> threads_;
  std::exception_ptr own_error_;
  std::exception_ptr ranks_error_;
  std::atomic<bool> is_interrupted_{false};
  // Held by the rank whose task is under way.
  std::mutex turn_;

  // Guards the members below. The calling thread waits for news, and the ranks for orders.
  std::mutex lock_;
  std::condition_variable news_;
  std::condition_variable orders_;
  std::size_t working_ = 0;
  std::optional<bool> may_begin_;
  const std::function<void()>* task_ = nullptr;
};

OutOfMemory out_of_memory_on(int threads) {
  OutOfMemory::Text text{};
  static_cast<void>(std::snprintf(
      text.data(), text.size(),
      "%d threads ran out of memory; use fewer threads, or let the process have more memory",
      threads));
  return OutOfMemory(text.data());
}

}  // namespace

void run_on_threads(int ranks, const Program& program, const std::function<void()>& watch) {
  if (watch) watch();
  try {
    Team team(ranks, program);
    team.start();
    team.serve(watch);
  } catch (const std::bad_alloc&) {
    throw out_of_memory_on(ranks);
  } catch (const OutOfMemory&) {
    throw out_of_memory_on(ranks);
  }
}

void claim_thread_variables() {
  // One of this library, which brings all the others, and one of the C++ library.
  exchange_innermost_scope(exchange_innermost_scope(nullptr));
  static_cast<void>(std::current_exception());
}

int usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

}  // namespace disredu
