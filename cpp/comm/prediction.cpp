#include "comm/prediction.hpp"

#include <cmath>
#include <cstring>
#include <ctime>
#include <limits>
#include <map>
#include <memory_resource>
#include <queue>
#include <stdexcept>

#include "base/clock.hpp"
#include "comm/fiber.hpp"

namespace disredu {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

template <class T>
using EarliestFirst = std::priority_queue<T, std::vector<T>, std::greater<>>;

// Finds the time in which this thread did not run. Among a thousand ranks, every such pause would
// land on the critical path. Reading CPU time is a system call, so short stretches go unchecked.
class Pauses {
 public:
  void begin() {
    start_ = real_seconds();
    if (start_ > last_reading_ + kShortestChecked) read();
  }
  // Since begin().
  double seconds() {
    const double length = real_seconds() - start_;
    return length > kShortestChecked ? std::clamp(read(), 0.0, length) : 0;
  }

 private:
  static constexpr double kShortestChecked = 50e-6;

  double read() {
    timespec cpu{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &cpu);
    last_reading_ = real_seconds();
    const double lost =
        last_reading_ - static_cast<double>(cpu.tv_sec) - (1e-9 * static_cast<double>(cpu.tv_nsec));
    return lost - std::exchange(lost_, lost);
  }

  double start_ = 0;
  double last_reading_ = 0;
  double lost_ = 0;
};

class TimedRank;

struct World {
  NetworkModel model;
  // Apart from the ranks' heap, which would charge them for tidying up after these.
  std::pmr::unsynchronized_pool_resource messages{};
  std::deque<TimedRank> ranks{};
  // An entry is stale if the rank's wake-up time has changed since.
  EarliestFirst<std::pair<double, int>> wake_ups{};
  Pauses pauses{};
  // Of the collective step that is under way.
  std::size_t arrivals = 0;
  double last_arrival = 0;
  Tally tally{};
  std::vector<std::pair<const void*, void*>> gathering{};
};

// A rank looks at the network only once no other is so far behind that it could still change what
// is there to see. Its clock stands still while the simulator's own code runs.
class TimedRank final : public Transport {
 public:
  TimedRank(World& world, int rank, const std::function<void(int)>& body)
      : world_(world), rank_(rank), fiber_([this, &body] {
          start_clock();
          body(rank_);
        }) {}

  [[nodiscard]] bool has_finished() const { return fiber_.finished(); }

  void wake_at(double time) {
    wake_up_ = std::max(time, now_);
    world_.wake_ups.emplace(wake_up_, rank_);
  }
  void resume_if_due(double time) {
    if (time != wake_up_) return;
    now_ = std::exchange(wake_up_, kNever);
    is_asleep_ = false;
    fiber_.resume();
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(world_.ranks.size()); }

  void start_send(int target, int tag, const void* data, std::size_t bytes) override {
    const Stopped stopped(*this);
    now_ += world_.model.seconds_per_message;
    sent_until_ = std::max(sent_until_, now_) + transfer_seconds(bytes);
    const double arrival = sent_until_ + world_.model.latency_seconds;
    world_.ranks[target].inbox_.emplace(
        arrival, Message{{rank_, tag, bytes}, data, &receipts_.emplace_back(kNever)});
    world_.ranks[target].expect(arrival);
  }

  std::size_t open_sends() override {
    const Stopped stopped(*this);
    if (!receipts_.empty()) let_others_catch_up();
    while (!receipts_.empty() && receipts_.front() <= now_) receipts_.pop_front();
    return receipts_.size();
  }

  std::optional<Envelope> probe(int tag) override {
    const Stopped stopped(*this);
    let_others_catch_up();
    for (auto entry = inbox_.begin(); entry != inbox_.end() && entry->first <= now_; ++entry) {
      probed_ = entry;
      if (tag == kAnyTag || tag == entry->second.envelope.tag) return entry->second.envelope;
    }
    return std::nullopt;
  }

  // Requires that it is the message last probed.
  void receive(const Envelope& envelope, void* data) override {
    const Stopped stopped(*this);
    if (data != nullptr) std::memcpy(data, probed_->second.data, envelope.bytes);
    received_until_ = std::max(received_until_ + transfer_seconds(envelope.bytes), probed_->first);
    now_ = std::max(now_, received_until_) + world_.model.seconds_per_message;
    world_.ranks[envelope.source].expect(*probed_->second.receipt =
                                             now_ + world_.model.latency_seconds);
    inbox_.erase(probed_);
  }

  void start_tally(const Tally& share) override {
    const Stopped stopped(*this);
    if (world_.arrivals == 0) {
      world_.tally = share;
    } else {
      world_.tally.merge(share);
    }
    arrive(0);
  }

  std::optional<Tally> test_tally() override {
    const Stopped stopped(*this);
    let_others_catch_up();
    return collective_end_ <= now_ ? std::optional(total_) : std::nullopt;
  }

  void all_gather(const void* mine, std::size_t bytes, void* all) override {
    const Stopped stopped(*this);
    world_.gathering.resize(world_.ranks.size());
    world_.gathering[rank_] = {mine, all};
    if (arrive(bytes * world_.ranks.size())) {
      for (std::size_t from = 0; from < world_.ranks.size(); ++from) {
        std::memcpy(static_cast<char*>(all) + (from * bytes), world_.gathering[from].first, bytes);
      }
      for (const auto& [theirs, target] : world_.gathering)
        std::memmove(target, all, bytes * world_.ranks.size());
    }
    while (collective_end_ > now_) sleep();
  }

  void idle() override {
    const Stopped stopped(*this);
    sleep();
  }

 private:
  struct Message {
    Envelope envelope;
    const void* data;
    // When the sender learns that it was received.
    double* receipt;
  };

  struct Stopped {
    explicit Stopped(TimedRank& stopped) : rank(stopped) {
      const double now = rank_seconds();
      rank.now_ = std::max(rank.now_, now - rank.world_.pauses.seconds());
    }
    Stopped(const Stopped&) = delete;
    Stopped& operator=(const Stopped&) = delete;
    ~Stopped() { rank.start_clock(); }
    TimedRank& rank;
  };

  void start_clock() const {
    world_.pauses.begin();
    clock_shift = now_ - real_seconds();
  }
  [[nodiscard]] double transfer_seconds(std::size_t bytes) const {
    return static_cast<double>(bytes) / world_.model.bytes_per_second;
  }

  void expect(double time) {
    events_.push(time);
    if (is_asleep_ && std::max(time, now_) < wake_up_) wake_at(time);
  }

  void let_others_catch_up() {
    if (world_.wake_ups.empty() ||
        world_.wake_ups.top().first + world_.model.latency_seconds >= now_)
      return;
    wake_at(now_);
    fiber_.pause();
  }

  // Until something has happened that the polls since the last sleep may have missed.
  void sleep() {
    if (events_.empty() || events_.top() > now_) {
      is_asleep_ = true;
      if (!events_.empty()) wake_at(events_.top());
      fiber_.pause();
    }
    while (!events_.empty() && events_.top() <= now_) events_.pop();
  }

  // A collective step takes one hop for each doubling of the ranks. Returns whether this is the
  // last.
  bool arrive(std::size_t bytes) {
    collective_end_ = kNever;
    world_.last_arrival = std::max(world_.last_arrival, now_);
    if (++world_.arrivals < world_.ranks.size()) return false;
    const NetworkModel& model = world_.model;
    const double hop = model.latency_seconds + (2 * model.seconds_per_message);
    const double end =
        world_.last_arrival + (std::ceil(std::log2(size())) * hop) + transfer_seconds(bytes);
    world_.arrivals = 0;
    for (TimedRank& each : world_.ranks) {
      each.total_ = world_.tally;
      each.expect(each.collective_end_ = end);
    }
    return true;
  }

  World& world_;
  int rank_;
  Fiber fiber_;
  double now_ = 0;
  double wake_up_ = kNever;
  bool is_asleep_ = false;
  EarliestFirst<double> events_;
  std::pmr::multimap<double, Message> inbox_{&world_.messages};
  std::pmr::multimap<double, Message>::iterator probed_;
  std::pmr::deque<double> receipts_{&world_.messages};
  double sent_until_ = 0;
  double received_until_ = 0;
  double collective_end_ = kNever;
  Tally total_;
};

}  // namespace

void predict(int ranks, const NetworkModel& model,
             const std::function<void(Communicator&)>& program) {
  std::exception_ptr error;
  std::deque<Communicator> comms;
  const std::function<void(int)> body = [&](int rank) {
    try {
      comms[rank].guarded([&] { program(comms[rank]); });
    } catch (...) {
      if (rank == 0) error = std::current_exception();
    }
  };
  World world{model};
  for (int rank = 0; rank < ranks; ++rank) world.ranks.emplace_back(world, rank, body).wake_at(0);
  for (TimedRank& rank : world.ranks) comms.emplace_back(rank);
  clock_is_simulated = true;
  while (!world.wake_ups.empty()) {
    const auto [time, rank] = world.wake_ups.top();
    world.wake_ups.pop();
    world.ranks[rank].resume_if_due(time);
  }
  clock_is_simulated = false;
  clock_shift = 0;
  for (const TimedRank& rank : world.ranks) {
    if (!rank.has_finished()) throw std::logic_error("the simulated ranks deadlocked");
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace disredu
